package main

import (
	"bytes"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"testing"
	"time"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/popbound/popbound/internal/spectest"
)

func TestMain(m *testing.M) { testscript.Main(m, map[string]func(){"analyze": main}) }

func TestScripts(t *testing.T) {
	t.Parallel()
	testscript.Run(t, testscript.Params{Dir: "testdata", Setup: func(e *testscript.Env) error {
		recipes, err := filepath.Abs("../../docs/recipes")
		e.Setenv("FAULTS", spectest.Data("faults"))
		e.Setenv("RECIPES", recipes)
		return err
	}, Condition: func(name string) (bool, error) {
		return name == "long" && spectest.Long() || name == "quick" && spectest.Quick(), nil
	}, Cmds: map[string]func(*testscript.TestScript, bool, []string){
		// exits STATUS COMMAND… runs a command that must end with that status.
		"exits": func(ts *testscript.TestScript, _ bool, args []string) {
			status, exit := 0, new(exec.ExitError)
			if err := ts.Exec(args[1], args[2:]...); errors.As(err, &exit) {
				status = exit.ExitCode()
			} else {
				ts.Check(err)
			}
			if strconv.Itoa(status) != args[0] {
				ts.Fatalf("exit status %d, want %s", status, args[0])
			}
		},
		// await FILE waits until a background command has written a line to it.
		"await": func(ts *testscript.TestScript, _ bool, args []string) {
			for deadline := time.Now().Add(2 * time.Minute); time.Now().Before(deadline); time.Sleep(5 * time.Millisecond) {
				if data, _ := os.ReadFile(ts.MkAbs(args[0])); bytes.Contains(data, []byte("\n")) {
					return
				}
			}
			ts.Fatalf("%s stays empty", args[0])
		},
	}})
}
