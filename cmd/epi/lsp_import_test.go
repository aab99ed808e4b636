package main

import (
	"strings"
	"testing"

	protocol "github.com/tliron/glsp/protocol_3_16"
)

func TestLanguageServerOffersToImport(t *testing.T) {
	e := startEditor(t)
	if shown := e.write("\\dot S = -\\beta SI \\\\\n\\dot I = \\beta SI - \\gamma I\n"); len(shown) < 2 || shown[0].Code != "" {
		t.Fatalf("no offer stands before the mistakes: %+v", shown)
	}
	var actions []struct {
		Title string
		Edit  protocol.WorkspaceEdit
	}
	e.check(e.ask("codeAction", "dot I", "", &actions))
	if len(actions) == 0 || !strings.HasPrefix(actions[0].Title, "Import") {
		t.Fatalf("actions: %+v", actions)
	}
	model := e.edited(actions[0].Edit.Changes[editedURI])
	if shown := e.write(model); len(shown) != 0 || !strings.Contains(model, "dI/dt = beta*S*I - gamma*I") {
		t.Errorf("%+v in\n%s", shown, model)
	}
}
