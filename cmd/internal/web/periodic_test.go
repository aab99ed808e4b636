package web

import (
	"net/http"
	"strings"
	"testing"
)

func TestAPeriodicModelHasItsPanels(t *testing.T) {
	text := strings.Replace(sir, "beta*S*I", "beta*(1 + cos(2*pi*t/7))*S*I", 1) + "period 7\n"
	handler := Handler(modelFile(t, text), 8374)
	for route, want := range map[string]string{"numbers": "the periodic one", "r0": "two sets of parameters", "periodic": "An endemic solution"} {
		if status, body := answer(handler, request(route, question{Text: text})); status != http.StatusOK || !strings.Contains(body, want) {
			t.Errorf("%s: status %d, and no %q in %.300s", route, status, want, body)
		}
	}
}
