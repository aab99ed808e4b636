package web

import (
	"net/http"
	"strings"
	"testing"

	"github.com/epi-lang/epi/models"
)

func TestAControlProblemHasItsPanel(t *testing.T) {
	source, _ := models.Source("seir-control")
	text := string(source)
	status, body := answer(Handler(modelFile(t, text), 8374), request("control", question{Text: text}))
	for _, want := range []string{"The optimality system", "The optimal plan", "most cost-effective", "shows the controls"} {
		if status != http.StatusOK || !strings.Contains(body, want) {
			t.Errorf("status %d, and no %q in %.300s", status, want, body)
		}
	}
}
