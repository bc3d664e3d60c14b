package main

import (
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"
	"os/exec"
	"regexp"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/rogpeppe/go-internal/testscript"
)

func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"ambit": main})
}

// TestScripts runs testdata/script, whose files have these commands beside the usual ones:
//
//	exits STATUS ARG...  runs ambit and checks its exit status
//	ready LOG            waits for a server's log to say so; sets $ldap, $ldaps, $http and $metrics
//	terminate            sends SIGTERM to what runs in the background (kill has only SIGINT)
//	get URL              prints the status and the body
//
// The condition [have:PROGRAM] is like [exec:PROGRAM], but an error when false and CI is set.
// `sh serve ARG... &` starts a server on free ports, with its output in the files out and log.
func TestScripts(t *testing.T) {
	testscript.Run(t, testscript.Params{
		Dir:                 "testdata/script",
		RequireExplicitExec: true,
		Setup: func(env *testscript.Env) error {
			env.Setenv("GORACE", "atexit_sleep_ms=0")
			for _, service := range []string{"LDAP", "LDAPS", "HTTP", "METRICS"} {
				env.Setenv("AMBIT_"+service, "127.0.0.1:0")
			}
			return os.WriteFile(env.WorkDir+"/serve", []byte(`exec ambit serve "$@" >out 2>log`), 0o600)
		},
		Condition: have,
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			"exits": cmdExits, "ready": cmdReady, "terminate": cmdTerminate, "get": cmdGet,
		},
	})
}

func cmdExits(ts *testscript.TestScript, _ bool, args []string) {
	err := ts.Exec("ambit", args[1:]...)
	if exit, ok := errors.AsType[*exec.ExitError](err); !ok || strconv.Itoa(exit.ExitCode()) != args[0] {
		ts.Fatalf("got %v, want exit status %s", err, args[0])
	}
}

var (
	readyLine     = regexp.MustCompile(`msg\W+ready`)
	errorLine     = regexp.MustCompile(`(?m)^ambit: `)
	listeningLine = regexp.MustCompile(`service\W+(\w+)\W+address\W+([\d.:]+)`)
)

func cmdReady(ts *testscript.TestScript, _ bool, args []string) {
	var log []byte
	for deadline := time.Now().Add(2 * time.Minute); !readyLine.Match(log); time.Sleep(10 * time.Millisecond) {
		if time.Now().After(deadline) || errorLine.Match(log) {
			ts.Fatalf("the server did not get ready:\n%s", log)
		}
		log, _ = os.ReadFile(ts.MkAbs(args[0])) // absent until the shell has started
	}
	for _, match := range listeningLine.FindAllStringSubmatch(string(log), -1) {
		ts.Setenv(match[1], match[2])
	}
}

func cmdTerminate(ts *testscript.TestScript, _ bool, _ []string) {
	for _, cmd := range ts.BackgroundCmds() {
		ts.Check(cmd.Process.Signal(syscall.SIGTERM))
	}
}

func cmdGet(ts *testscript.TestScript, _ bool, args []string) {
	reply, err := http.Get(args[0])
	ts.Check(err)
	defer reply.Body.Close()
	fmt.Fprintln(ts.Stdout(), reply.Status)
	_, err = io.Copy(ts.Stdout(), reply.Body)
	ts.Check(err)
}

func have(condition string) (bool, error) {
	program, ok := strings.CutPrefix(condition, "have:")
	if !ok {
		return false, fmt.Errorf("unknown condition %q", condition)
	}
	_, err := exec.LookPath(program)
	if os.Getenv("CI") != "" && err != nil {
		return false, err
	}
	return err == nil, nil
}
