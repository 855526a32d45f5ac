package cli

import (
	"context"
	"os"
	"os/signal"
	"syscall"
	"time"

	"github.com/spf13/cobra"
)

// cleanupGrace is how long a command may take to clean up after a signal.
const cleanupGrace = 5 * time.Second

// Main runs root as the process and exits. SIGINT, SIGTERM and SIGHUP cancel
// cmd.Context(); once the command has cleaned up, the process dies of that
// signal, so that a shell loop around it stops too.
func Main(root *cobra.Command) {
	runAsBatch()

	// Without this a closed pipe kills the process before it can clean up.
	signal.Notify(make(chan os.Signal, 1), syscall.SIGPIPE)

	signals := make(chan os.Signal, 1)
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM)
	if !signal.Ignored(syscall.SIGHUP) { // as under nohup
		signal.Notify(signals, syscall.SIGHUP)
	}

	ctx, cancel := context.WithCancel(context.Background())
	finished := make(chan int, 1)
	go func() { finished <- Run(ctx, root, os.Args[1:], os.Stdout, os.Stderr) }()

	select {
	case status := <-finished:
		cancel()
		os.Exit(status)
	case received := <-signals:
		cancel()
		select {
		case <-finished:
		case <-time.After(cleanupGrace):
		}
		dieOf(received)
	}
}

func dieOf(received os.Signal) {
	signal.Reset(received)
	if self, err := os.FindProcess(os.Getpid()); err == nil && self.Signal(received) == nil {
		time.Sleep(200 * time.Millisecond) // delivery is asynchronous
	}
	// Windows cannot raise signals, and a parent may have set this one to be ignored.
	number, _ := received.(syscall.Signal)
	os.Exit(128 + int(number))
}
