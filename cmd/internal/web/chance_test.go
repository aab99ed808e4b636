package web

import (
	"net/http"
	"strings"
	"testing"

	"github.com/epi-lang/epi/models"
)

func TestRandomRunsHaveTheirPanel(t *testing.T) {
	source, _ := models.Source("sir")
	text := string(source)
	status, body := answer(Handler(modelFile(t, text), 8374), request("stochastic", question{Text: text}))
	for _, want := range []string{"Markov chain", "minor outbreak", "Sample paths"} {
		if status != http.StatusOK || !strings.Contains(body, want) {
			t.Errorf("status %d, and no %q in %.300s", status, want, body)
		}
	}
}
