package syntax

import (
	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/parser/internal/diag"
)

// File is a parsed text.
type File struct {
	Lines      []Line
	Statements []*Statement
}

// Parse reads a model's statements, reporting every one that does not parse.
// It returns nil if the source is no text or is past a limit.
func Parse(log *diag.Log, source []byte) *File {
	lines, groups, ok := read(log, source)
	if !ok {
		return nil
	}
	file, r := &File{Lines: lines}, newRecogniser(log, groups)
	for _, tokens := range groups {
		for _, s := range r.statements(tokens) {
			s.parse(log)
			file.Statements = append(file.Statements, s)
		}
		if log.Full() {
			return nil
		}
	}
	return file
}

// ParseBare reads a text that is all one formula or one list of assignments.
// It returns nil if the text does not parse.
func ParseBare(log *diag.Log, kind *Kind, text string) *Statement {
	lines, _, ok := read(log, []byte(text))
	if !ok {
		return nil
	}
	s := &Statement{Kind: kind}
	for _, line := range lines {
		s.Tokens = append(s.Tokens, line.Tokens...)
	}
	if _, ok := split(log, []Line{{Tokens: s.Tokens}}); !ok {
		return nil
	}
	if len(s.Tokens) == 0 {
		log.Add(diag.Syntax, dsl.Span{}, "the text is empty").Note("%s", kind.usage)
		return nil
	}
	if s.parse(log); s.Broken {
		return nil
	}
	return s
}

func read(log *diag.Log, source []byte) (lines []Line, statements [][]Token, ok bool) {
	if !Load(log, source) {
		return nil, nil, false
	}
	lines, count := scan(log)
	statements, ok = split(log, lines)
	if ok && count > diag.MaxTokens {
		last := statements[len(statements)-1]
		log.Add(diag.Limit, last[len(last)-1].Span, "the file has more than the limit of %d names, numbers and signs", diag.MaxTokens).
			Note("indices write groups once, and matrices can stand in data files")
		return nil, nil, false
	}
	return lines, statements, ok
}

func (s *Statement) parse(log *diag.Log) {
	s.Span = diag.Join(s.Tokens[0].Span, s.Tokens[len(s.Tokens)-1].Span)
	s.movePrime()
	s.tagWords()
	s.readPasted(log)
	if s.Broken = s.Kind == Unknown || !s.mend(log); s.Broken {
		return
	}
	if stop, ok := s.build(log); !ok {
		s.Broken = !s.recover(log, stop)
	}
}
