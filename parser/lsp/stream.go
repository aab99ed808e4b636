package lsp

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/textproto"
	"strconv"
	"sync"

	"github.com/sourcegraph/jsonrpc2"
)

// maxMessageBytes is far more than the largest model takes as JSON.
const maxMessageBytes = 64 << 20

// stream frames messages as the protocol does. Unlike the library's own, it
// answers a message that it cannot read, and goes on to the next.
type stream struct {
	in      *bufio.Reader
	out     io.Writer
	writing sync.Mutex
	broken  error // why the frames were lost
}

func (s *stream) WriteObject(message any) error {
	s.writing.Lock()
	defer s.writing.Unlock()
	return jsonrpc2.VSCodeObjectCodec{}.WriteObject(s.out, message)
}

func (s *stream) ReadObject(into any) error {
	for {
		body, err := s.frame()
		if err != nil {
			return io.EOF
		}
		refusal := &jsonrpc2.Error{Code: jsonrpc2.CodeParseError, Message: "the message is not JSON"}
		if json.Valid(body) {
			if body = bytes.TrimSpace(body); body[0] == '{' && json.Unmarshal(body, into) == nil {
				return nil
			}
			refusal = &jsonrpc2.Error{Code: jsonrpc2.CodeInvalidRequest, Message: "the message is no request"}
		}
		answer := struct {
			Version string          `json:"jsonrpc"`
			ID      *jsonrpc2.ID    `json:"id"`
			Error   *jsonrpc2.Error `json:"error"`
		}{"2.0", nil, refusal}
		if err := s.WriteObject(answer); err != nil {
			return err
		}
	}
}

func (s *stream) frame() ([]byte, error) {
	header, err := textproto.NewReader(s.in).ReadMIMEHeader()
	if errors.Is(err, io.EOF) {
		return nil, err
	}
	length, lengthErr := strconv.Atoi(header.Get("Content-Length"))
	if err != nil || lengthErr != nil || length < 0 || length > maxMessageBytes {
		s.broken = fmt.Errorf("a message must start with its Content-Length, of at most %d MB", maxMessageBytes>>20)
		return nil, s.broken
	}
	body := make([]byte, length)
	_, err = io.ReadFull(s.in, body)
	return body, err
}

func (*stream) Close() error { return nil }
