//go:build js && wasm

// Engine is the playground's WebAssembly module. It joins package service to playground/page/worker.ts.
package main

import (
	"context"
	"encoding/json"
	"syscall/js"

	"github.com/popbound/popbound/playground/internal/service"
)

func main() {
	js.Global().Set("popboundAnswer", js.FuncOf(answer))
	select {} // the worker ends the program
}

// answer takes a request as JSON, the bytes of a certificate, and a function that gets each reply as JSON and then null.
func answer(_ js.Value, args []js.Value) any {
	text, data, hear := args[0].String(), args[1], args[2]
	request := service.Request{Certificate: make([]byte, data.Length())}
	js.CopyBytesToGo(request.Certificate, data)
	must(json.Unmarshal([]byte(text), &request))
	send := func(reply service.Reply) {
		encoded, err := json.Marshal(reply)
		must(err)
		hear.Invoke(string(encoded))
	}
	go func() { // a function that JavaScript calls may not block
		service.Answer(context.Background(), request, send)
		hear.Invoke(nil)
	}()
	return nil
}

// must is for the JSON between our own two sides, which no input can break.
func must(err error) {
	if err != nil {
		panic(err)
	}
}
