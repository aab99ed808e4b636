// Package lsp is the language server for .epi files.
package lsp

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/sourcegraph/jsonrpc2"
	"github.com/tliron/glsp"
	protocol "github.com/tliron/glsp/protocol_3_16"
)

// server handles one request at a time, in the order in which they arrive.
type server struct {
	handler   protocol.Handler
	documents map[protocol.DocumentUri]*document
	started   bool
	shutDown  bool
	exited    bool
}

// Serve speaks the Language Server Protocol until the client leaves or ctx ends.
// It returns an error if the client said "exit" without "shutdown", as the protocol asks.
func Serve(ctx context.Context, in io.Reader, out io.Writer) error {
	s := &server{documents: map[protocol.DocumentUri]*document{}}
	s.handler = protocol.Handler{
		Initialize:                 s.initialize,
		Initialized:                func(*glsp.Context, *protocol.InitializedParams) error { return nil },
		Shutdown:                   func(*glsp.Context) error { s.shutDown = true; return nil },
		TextDocumentDidOpen:        s.didOpen,
		TextDocumentDidChange:      s.didChange,
		TextDocumentDidSave:        s.didSave,
		TextDocumentDidClose:       s.didClose,
		TextDocumentCodeAction:     s.codeAction,
		TextDocumentFormatting:     s.formatting,
		TextDocumentHover:          s.hover,
		TextDocumentDefinition:     s.definition,
		TextDocumentReferences:     s.references,
		TextDocumentPrepareRename:  s.prepareRename,
		TextDocumentRename:         s.rename,
		TextDocumentCompletion:     s.completion,
		TextDocumentDocumentSymbol: s.symbols,
	}
	frames := &stream{in: bufio.NewReader(in), out: out}
	conn := jsonrpc2.NewConn(ctx, frames, jsonrpc2.HandlerWithError(s.handle).SuppressErrClosed())
	select {
	case <-ctx.Done():
		_ = conn.Close() // closing a stream cannot fail
		return ctx.Err()
	case <-conn.DisconnectNotify():
	}
	if s.exited && !s.shutDown {
		return errors.New("the editor sent exit without shutdown")
	}
	return frames.broken
}

// handle joins the connection to glsp's handler. Its own server would do that
// only for the process's real standard streams.
func (s *server) handle(ctx context.Context, conn *jsonrpc2.Conn, request *jsonrpc2.Request) (result any, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			result, err = nil, &jsonrpc2.Error{Code: jsonrpc2.CodeInternalError, Message: fmt.Sprint("internal error: ", cause)}
		}
	}()
	if request.Method == protocol.MethodExit {
		s.exited = true
		return nil, conn.Close()
	}
	switch starts := request.Method == protocol.MethodInitialize; {
	case !s.started && !starts:
		return nil, refusal(request, codeNotInitialized, "initialize comes first")
	case s.started && starts, s.shutDown:
		return nil, refusal(request, jsonrpc2.CodeInvalidRequest, "initialize comes once, and only exit comes after shutdown")
	}
	call := &glsp.Context{Method: request.Method, Notify: func(method string, params any) {
		_ = conn.Notify(ctx, method, params) // a lost connection ends Serve
	}}
	if request.Params != nil {
		call.Params = *request.Params
	}
	result, known, valid, err := s.handler.Handle(call)
	switch {
	case request.Notif:
		return nil, nil
	case !known:
		return nil, &jsonrpc2.Error{Code: jsonrpc2.CodeMethodNotFound, Message: "not supported: " + request.Method}
	case !valid:
		return nil, &jsonrpc2.Error{Code: jsonrpc2.CodeInvalidParams, Message: fmt.Sprint(err)}
	case err != nil:
		return nil, &jsonrpc2.Error{Code: jsonrpc2.CodeInvalidRequest, Message: err.Error()}
	}
	return result, nil
}

const codeNotInitialized = -32002

// refusal is nil for a notification, which is dropped.
func refusal(request *jsonrpc2.Request, code int64, message string) error {
	if request.Notif {
		return nil
	}
	return &jsonrpc2.Error{Code: code, Message: message}
}

func (s *server) initialize(*glsp.Context, *protocol.InitializeParams) (any, error) {
	s.started = true
	capabilities := s.handler.CreateServerCapabilities()
	capabilities.TextDocumentSync = protocol.TextDocumentSyncOptions{
		OpenClose: new(true), Change: new(protocol.TextDocumentSyncKindFull), Save: true,
	}
	capabilities.RenameProvider = protocol.RenameOptions{PrepareProvider: new(true)}
	capabilities.CompletionProvider = &protocol.CompletionOptions{TriggerCharacters: []string{"["}}
	return protocol.InitializeResult{Capabilities: capabilities, ServerInfo: &protocol.InitializeResultServerInfo{Name: "epi"}}, nil
}

func (s *server) update(call *glsp.Context, uri protocol.DocumentUri, text string) {
	d := newDocument(uri, text)
	s.documents[uri] = d
	list := append([]protocol.Diagnostic{}, d.importHint()...)
	for _, diagnostic := range d.diagnostics {
		list = append(list, d.diagnostic(diagnostic))
	}
	call.Notify(protocol.ServerTextDocumentPublishDiagnostics, protocol.PublishDiagnosticsParams{URI: uri, Diagnostics: list})
}

// document is empty if the client has not opened it.
func (s *server) document(id protocol.TextDocumentIdentifier) *document {
	if d := s.documents[id.URI]; d != nil {
		return d
	}
	return &document{uri: id.URI, lines: []string{""}, starts: []protocol.Position{{}}}
}

func (s *server) didOpen(call *glsp.Context, params *protocol.DidOpenTextDocumentParams) error {
	s.update(call, params.TextDocument.URI, params.TextDocument.Text)
	return nil
}

func (s *server) didChange(call *glsp.Context, params *protocol.DidChangeTextDocumentParams) error {
	text := s.document(params.TextDocument.TextDocumentIdentifier).text
	for _, change := range params.ContentChanges {
		switch change := change.(type) {
		case protocol.TextDocumentContentChangeEventWhole:
			text = change.Text
		case protocol.TextDocumentContentChangeEvent:
			start, end := change.Range.IndexesIn(text)
			text = text[:start] + change.Text + text[end:]
		}
	}
	s.update(call, params.TextDocument.URI, text)
	return nil
}

// didSave checks again, since a data file may have changed.
func (s *server) didSave(call *glsp.Context, params *protocol.DidSaveTextDocumentParams) error {
	if d := s.documents[params.TextDocument.URI]; d != nil {
		s.update(call, d.uri, d.text)
	}
	return nil
}

func (s *server) didClose(call *glsp.Context, params *protocol.DidCloseTextDocumentParams) error {
	delete(s.documents, params.TextDocument.URI)
	call.Notify(protocol.ServerTextDocumentPublishDiagnostics, protocol.PublishDiagnosticsParams{URI: params.TextDocument.URI, Diagnostics: []protocol.Diagnostic{}})
	return nil
}
