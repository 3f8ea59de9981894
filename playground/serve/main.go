// Serve serves the built playground to this computer alone.
package main

import (
	"flag"
	"fmt"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"strconv"
)

func main() {
	port := flag.Int("port", 8080, "the `PORT` on localhost; 0 takes a free one")
	folder := flag.String("dir", "dist/playground", "the `FOLDER` that make playground wrote")
	flag.Parse()
	fmt.Fprintln(os.Stderr, "playground:", serve(*folder, *port))
	os.Exit(1)
}

// serve returns only with an error.
func serve(folder string, port int) error {
	if _, err := os.Stat(filepath.Join(folder, "index.html")); err != nil {
		return fmt.Errorf("%s has no page; run make playground first, from the project's root", folder)
	}
	listener, err := net.Listen("tcp", net.JoinHostPort("127.0.0.1", strconv.Itoa(port)))
	if err != nil {
		return fmt.Errorf("%w; choose another port with -port", err)
	}
	fmt.Printf("The playground is at http://%s/ until you press Ctrl-C.\n", listener.Addr())
	files := http.FileServer(http.Dir(folder))
	return http.Serve(listener, http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Cache-Control", "no-cache") // so that a reload shows a new build
		files.ServeHTTP(w, r)
	}))
}
