// Package web is the workbench: one page, and the requests that keep it up to date.
package web

import (
	"context"
	"embed"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net/http"
	"slices"
	"strconv"
	"time"

	"github.com/epi-lang/epi/cmd/internal/doc"
	"github.com/epi-lang/epi/cmd/internal/doc/topic"
)

//go:embed page
var embedded embed.FS

// The bounds on requests.
const (
	largestRequest = 2 << 20
	mostAtOnce     = 6
	timeToFollow   = 15 * time.Second // for what follows the text as it is typed
	timeToProve    = 2 * time.Minute  // for proofs and the report
)

type server struct {
	subject *subject
	hosts   []string      // the names by which a browser may know this server
	slots   chan struct{} // one for each computation under way
}

// Handler serves the workbench for a model, on a loopback port.
func Handler(model Model, port int) http.Handler {
	s := &server{subject: newSubject(model), slots: make(chan struct{}, mostAtOnce)}
	for _, host := range []string{"127.0.0.1", "localhost"} {
		if s.hosts = append(s.hosts, host+":"+strconv.Itoa(port)); port == 80 {
			s.hosts = append(s.hosts, host)
		}
	}
	page, _ := fs.Sub(embedded, "page") // a valid path cannot fail
	mux := http.NewServeMux()
	mux.Handle("GET /", http.FileServerFS(page))
	mux.HandleFunc("GET /doc.css", func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Type", "text/css; charset=utf-8")
		fmt.Fprint(w, doc.Style)
	})
	mux.HandleFunc("GET /api/models", func(w http.ResponseWriter, _ *http.Request) { respond(w, s.subject.catalogue(), nil) })
	mux.HandleFunc("GET /api/source", func(w http.ResponseWriter, r *http.Request) {
		source, err := s.subject.open(r.URL.Query().Get("model"))
		respond(w, source, err)
	})
	mux.Handle("POST /api/save", post(s.subject.save))
	mux.Handle("POST /api/model", post(bounded(s, timeToFollow, s.model)))
	mux.Handle("POST /api/readings", post(bounded(s, timeToFollow, s.readings)))
	mux.Handle("POST /api/import", post(bounded(s, timeToFollow, offerImport)))
	for _, t := range topic.All {
		if t.Button != "" {
			mux.Handle("POST /api/"+t.Route, post(bounded(s, timeToProve, s.panels(t))))
		} else if t.Route != "" {
			mux.Handle("POST /api/"+t.Route, post(bounded(s, timeToFollow, s.panels(t))))
		}
	}
	mux.Handle("POST /api/data", post(bounded(s, timeToFollow, s.overData)))
	mux.Handle("POST /api/fit", post(bounded(s, timeToProve, s.fit)))
	mux.Handle("POST /api/figure", post(bounded(s, timeToProve, s.figure)))
	mux.Handle("POST /api/report", post(bounded(s, timeToProve, s.report)))
	return s.guard(mux)
}

// guard refuses what another site's page asks, whether directly (Origin) or by
// pointing a name of its own at this machine (Host).
func (s *server) guard(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		origin := r.Header.Get("Origin")
		if !slices.Contains(s.hosts, r.Host) || origin != "" && origin != "http://"+r.Host {
			http.Error(w, "The workbench answers its own page only, at http://"+s.hosts[0], http.StatusForbidden)
			return
		}
		w.Header().Set("Content-Security-Policy", "default-src 'self'; style-src 'self' 'unsafe-inline'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'")
		w.Header().Set("Cross-Origin-Resource-Policy", "same-origin")
		w.Header().Set("X-Content-Type-Options", "nosniff")
		w.Header().Set("Cache-Control", "no-store")
		next.ServeHTTP(w, r)
	})
}

// refusal is an error with the status of its response.
type refusal struct {
	status  int
	message string
}

func (r refusal) Error() string { return r.message }

func respond[T any](w http.ResponseWriter, answer T, err error) {
	var body []byte
	if err == nil {
		body, err = json.Marshal(answer)
	}
	if refused, ok := errors.AsType[refusal](err); ok {
		http.Error(w, refused.message, refused.status)
	} else if err != nil {
		http.Error(w, err.Error(), http.StatusUnprocessableEntity)
	} else {
		w.Header().Set("Content-Type", "application/json")
		_, _ = w.Write(body) // a page that has stopped listening needs no apology
	}
}

type action[Question, Answer any] func(context.Context, Question) (Answer, error)

// post reads a question as JSON, which no form on another site can send.
func post[Question, Answer any](act action[Question, Answer]) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		if r.Header.Get("Content-Type") != "application/json" {
			http.Error(w, "The request must be JSON.", http.StatusUnsupportedMediaType)
			return
		}
		// Only once the body is read to its end does the server notice a cancelled request.
		body, err := io.ReadAll(http.MaxBytesReader(w, r.Body, largestRequest))
		if _, tooLarge := errors.AsType[*http.MaxBytesError](err); tooLarge {
			http.Error(w, fmt.Sprintf("The text is over the workbench's limit of %d MB.", largestRequest>>20), http.StatusRequestEntityTooLarge)
			return
		}
		var question Question
		if err != nil || json.Unmarshal(body, &question) != nil {
			http.Error(w, "The request cannot be read.", http.StatusBadRequest)
			return
		}
		answer, err := act(r.Context(), question)
		respond(w, answer, err)
	}
}

// bounded limits how long an action runs and how many run at once, and outlives its panics.
func bounded[Question, Answer any](s *server, limit time.Duration, act action[Question, Answer]) action[Question, Answer] {
	return func(ctx context.Context, question Question) (answer Answer, err error) {
		ctx, cancel := context.WithTimeout(ctx, limit)
		defer cancel()
		select {
		case s.slots <- struct{}{}:
			defer func() {
				<-s.slots
				if cause := recover(); cause != nil {
					err = refusal{http.StatusInternalServerError, fmt.Sprintf("Internal error: %v. This is a fault in epi, not in your model.", cause)}
				}
			}()
			answer, err = act(ctx, question)
		case <-ctx.Done():
		}
		if ctx.Err() != nil {
			err = refusal{http.StatusServiceUnavailable, fmt.Sprintf("This takes over %.0f seconds, the workbench's limit. The command line has none.", limit.Seconds())}
		}
		return answer, err
	}
}
