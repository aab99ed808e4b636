// Command epi analyses, proves things about and simulates compartmental epidemic models.
package main

import (
	"context"
	"os"
	"os/signal"
	"syscall"

	"github.com/epi-lang/epi/cmd/internal/cli"
)

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop) // a second Ctrl-C ends the process outright
	os.Exit(cli.Run(ctx, os.Args[1:], os.Stdin, os.Stdout, os.Stderr))
}
