package cli

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strconv"
	"time"

	"github.com/spf13/cobra"

	"github.com/epi-lang/epi/cmd/internal/web"
	"github.com/epi-lang/epi/models"
)

func init() { register(serveCommand) }

// usualPort is tried first, since a browser keeps unsaved text by address.
const usualPort = 8374

// startingModel is the text of a workbench that was given none.
const startingModel = "sir-vital"

func serveCommand(a *app) *cobra.Command {
	cmd := &cobra.Command{
		Use:     "serve [MODEL]",
		Short:   "Open a workbench in the browser",
		GroupID: groupWriting,
		Long: `Open a page on which the diagram, R0, the equilibria and the trajectory follow
the model as you type it and move its parameters. It needs no network, and only
this computer can reach it. A .epi file that does not exist yet is made when you
first save.`,
		Example: `  epi serve
  epi serve mine.epi
  epi serve sveit --port 8000 --no-browser`,
		Args:              cobra.MaximumNArgs(1),
		ValidArgsFunction: completeModel,
	}
	port := new(uint16(usualPort))
	wholeFlag(cmd, port, "port", 0, math.MaxUint16, "listen on this `PORT`; 0 takes any that is free")
	noBrowser := cmd.Flags().Bool("no-browser", false, "only print the address")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		model, err := a.workbenchModel(append(args, startingModel)[0])
		if err != nil {
			return err
		}
		listener, err := net.Listen("tcp", "127.0.0.1:"+strconv.Itoa(int(*port)))
		if err != nil && !cmd.Flags().Changed("port") {
			listener, err = net.Listen("tcp", "127.0.0.1:0")
		}
		if err != nil {
			return fmt.Errorf("cannot open the workbench: %w", err)
		}
		address := "http://" + listener.Addr().String() + "/"
		fmt.Fprintf(a.stdout, "The workbench is at %s\nPress Ctrl-C to stop it.\n", address)
		if !*noBrowser && isTerminal(a.stdout) {
			go openBrowser(address)
		}
		server := &http.Server{
			Handler:           web.Handler(model, listener.Addr().(*net.TCPAddr).Port),
			ReadHeaderTimeout: 10 * time.Second,
			MaxHeaderBytes:    64 << 10,
		}
		context.AfterFunc(cmd.Context(), func() { _ = server.Close() }) // the program is ending either way
		if err := server.Serve(listener); !errors.Is(err, http.ErrServerClosed) {
			return err
		}
		return nil
	}
	return cmd
}

// workbenchModel allows saving only to a regular file in the model language.
func (a *app) workbenchModel(name string) (web.Model, error) {
	path, err := filepath.Abs(name)
	if err != nil {
		return web.Model{}, err
	}
	info, err := os.Stat(name)
	if errors.Is(err, fs.ErrNotExist) && filepath.Ext(name) == ".epi" {
		if _, err := os.Stat(filepath.Dir(path)); err != nil {
			return web.Model{}, fmt.Errorf("there is no folder %s", filepath.Dir(name))
		}
		a.warn(fmt.Sprintf("there is no file %s yet; it will be made when you save", name))
		source, _ := models.Source(startingModel)
		return web.Model{Name: filepath.Base(name), Path: path, Source: source}, nil
	}
	file, source, err := a.readInput(name)
	if err != nil {
		return web.Model{}, err
	}
	model := web.Model{Name: filepath.Base(file), Source: source}
	switch {
	case needsImport(file, source):
		model.Source, err = a.translate(name, file, source, 0)
	case name != "-" && info != nil && info.Mode().IsRegular():
		model.Path = path
	}
	return model, err
}

// openBrowser does its best; the address has been printed.
func openBrowser(address string) {
	switch runtime.GOOS {
	case "darwin":
		_ = exec.Command("open", address).Run()
	case "windows":
		_ = exec.Command("rundll32", "url.dll,FileProtocolHandler", address).Run()
	default:
		// With no display, xdg-open would start a text browser in this terminal.
		if os.Getenv("DISPLAY") != "" || os.Getenv("WAYLAND_DISPLAY") != "" {
			_ = exec.Command("xdg-open", address).Run()
		}
	}
}
