package service

import (
	"sync"
	"time"

	"github.com/popbound/popbound/check"
	"github.com/popbound/popbound/internal/text/safe"
	"github.com/popbound/popbound/internal/work/progress"
)

// Progress says how far the work is. Total is 0 if that is not known.
type Progress struct {
	Text  string `json:"text"`
	Done  int    `json:"done"`
	Total int    `json:"total"`
}

// redraw is short enough that the page looks alive, and long enough that telling it costs nothing.
const redraw = 100 * time.Millisecond

// pace drops the reports that come too soon after another.
type pace struct {
	lock sync.Mutex
	last time.Time
}

func (p *pace) do(report func()) {
	p.lock.Lock()
	defer p.lock.Unlock()
	if time.Since(p.last) >= redraw {
		p.last = time.Now()
		report()
	}
}

func (s *exchange) sayStatus(status string) {
	s.pace.do(func() { s.send(Reply{Progress: &Progress{Text: safe.Line(status)}}) })
}

func (s *exchange) sayTrials(p check.Progress) {
	s.pace.do(func() {
		text := progress.Trials(p.Done, p.Total, p.Time)
		s.send(Reply{Progress: &Progress{text, p.Done, p.Total}})
	})
}
