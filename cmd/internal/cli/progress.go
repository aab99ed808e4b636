package cli

import (
	"fmt"
	"io"
	"strings"
	"time"
)

// progressBar shows how many rows are done and the time left: redrawn on a terminal, and as an occasional line in a log.
type progressBar struct {
	to            io.Writer
	width         int   // of the terminal, or 0
	already       int64 // rows done before this run
	start, latest time.Time
	drawn         int
	unit          string // what is counted
}

// newProgressBar draws nothing on a terminal unless it has it to itself.
func newProgressBar(to io.Writer, alone bool) *progressBar {
	now := time.Now()
	bar := &progressBar{to: to, width: terminalWidth(to), start: now, latest: now, unit: "rows"}
	if bar.width > 0 && !alone {
		bar.to = io.Discard
	}
	return bar
}

// progress gives the bar that warnings and answers clear away.
func (a *app) progress(alone bool) *progressBar {
	a.bar = newProgressBar(a.stderr, alone)
	return a.bar
}

// showStage keeps one line of progress on a terminal.
func (a *app) showStage(stage string) {
	if a.bar == nil {
		a.progress(true)
	}
	if a.bar.width > 0 {
		a.bar.draw(stage)
	}
}

func (a *app) clearProgress() {
	if a.bar != nil {
		a.bar.clear()
	}
}

func (b *progressBar) update(done, total int64) {
	const cells = 24
	pause := time.Minute
	if b.width > 0 {
		pause = 200 * time.Millisecond
	}
	if time.Since(b.latest) < pause || done <= b.already {
		return
	}
	b.latest = time.Now()
	share := float64(done) / float64(total)
	left := b.latest.Sub(b.start).Seconds() * float64(total-done) / float64(done-b.already)
	line := fmt.Sprintf("%3d%%  %s left  %d of %d %s", int(100*share), roughly(left), done, total, b.unit)
	if b.width == 0 {
		fmt.Fprintln(b.to, line)
		return
	}
	b.draw(fmt.Sprintf("[%-*s] %s", cells, strings.Repeat("=", int(share*cells)), line))
}

func (b *progressBar) draw(line string) {
	line = fmt.Sprintf("%.*s", b.width-1, line)
	b.drawn = max(b.drawn, len(line))
	fmt.Fprintf(b.to, "\r%-*s", b.drawn, line)
}

func (b *progressBar) clear() {
	if b.drawn > 0 {
		fmt.Fprintf(b.to, "\r%*s\r", b.drawn, "")
		b.drawn = 0
	}
}

func roughly(seconds float64) string {
	switch {
	case seconds < 100:
		return fmt.Sprintf("%.0f s", seconds)
	case seconds < 100*60:
		return fmt.Sprintf("%.0f min", seconds/60)
	case seconds < 48*3600:
		return fmt.Sprintf("%.1f h", seconds/3600)
	}
	return fmt.Sprintf("%.0f days", seconds/(24*3600))
}
