// Package service answers the playground's page. It calls what the command line calls, and words no claim itself.
// The types here are the Go side of playground/page/messages.ts.
package service

import (
	"bytes"
	"context"
	"errors"
	"fmt"

	"github.com/popbound/popbound/certificate"
	"github.com/popbound/popbound/check"
	"github.com/popbound/popbound/internal/text/option"
	"github.com/popbound/popbound/internal/text/safe"
	"github.com/popbound/popbound/internal/text/words"
	"github.com/popbound/popbound/internal/work/progress"
	"github.com/popbound/popbound/report"
	"github.com/popbound/popbound/specs"
)

// Request is one question of the page.
type Request struct {
	// Kind is check, why, prove or verify.
	Kind string `json:"kind"`
	// Spec, Flags and Params are for all but verify. Params are what --set gives.
	Spec   string            `json:"spec"`
	Flags  map[string]string `json:"flags"`
	Params map[string]string `json:"params"`
	// State is what why asks about.
	State string `json:"state"`
	// File names the Certificate to verify. Its bytes come beside the JSON.
	File        string `json:"file"`
	Certificate []byte `json:"-"`
}

// Reply is one of several to a request. One of its fields is set.
type Reply struct {
	// Command does the same work on the command line.
	Command  string    `json:"command,omitempty"`
	Controls *Controls `json:"controls,omitempty"`
	// Diagnostics replace those sent before.
	Diagnostics specs.Diagnostics `json:"diagnostics,omitzero"`
	// Sections replace those of the same names.
	Sections []report.Section `json:"sections,omitempty"`
	// Undecided is set if the brief search of a check left open whether the protocol is correct at every n.
	Undecided bool `json:"undecided,omitempty"`
	// Explained has the state that an answer to why is about, and the role or pattern that was asked for.
	Explained []string `json:"explained,omitempty"`
	// Holds says whether a certificate passed.
	Holds    *bool     `json:"holds,omitempty"`
	Progress *Progress `json:"progress,omitempty"`
	File     *File     `json:"file,omitempty"`
	Problem  *Problem  `json:"problem,omitempty"`
}

// Controls are the settings that a spec offers.
type Controls struct {
	Params  []Param  `json:"params"`
	Presets []string `json:"presets"`
}

// Param is a param of the spec. Its value is empty until the spec has been built.
type Param struct {
	Name  string `json:"name"`
	Value string `json:"value"`
}

// File is one that the user may download.
type File struct {
	Name string `json:"name"`
	Text string `json:"text"`
}

// Problem is why the work ended early.
type Problem struct {
	Text string `json:"text"`
	// TooLarge is set if the command line may do what the browser does not.
	TooLarge bool `json:"tooLarge"`
	// Flag or Param names the field at fault, if there is one.
	Flag  string `json:"flag,omitempty"`
	Param string `json:"param,omitempty"`
}

func (p *Problem) Error() string { return p.Text }

// Answer does the work of a request, and sends each reply as soon as it has it.
func Answer(ctx context.Context, request Request, send func(Reply)) {
	s := &exchange{Request: request, send: send}
	ctx = progress.Listen(ctx, s.sayStatus)
	var err error
	switch request.Kind {
	case "check":
		err = s.check(ctx)
	case "why":
		err = s.why(ctx)
	case "prove":
		err = s.prove(ctx)
	case "verify":
		err = s.verify(ctx)
	default:
		err = fmt.Errorf("there is no request %q", request.Kind)
	}
	if err != nil {
		s.fail(err)
	}
}

// exchange is the work on one request.
type exchange struct {
	Request
	send func(Reply)
	pace pace
}

func (s *exchange) show(o *report.Outline) { s.send(Reply{Sections: o.Sections}) }

// diagnose sends a list even if it is empty, which clears the editor's marks.
func (s *exchange) diagnose(faults specs.Diagnostics) {
	inert := specs.Diagnostics{}
	for _, d := range faults {
		d.Message = safe.Line(d.Message)
		d.SourceLine = ""
		notes := d.Notes
		d.Notes = nil
		for _, note := range notes {
			d.Notes = append(d.Notes, safe.Line(note))
		}
		inert = append(inert, d)
	}
	s.send(Reply{Diagnostics: inert})
}

func (s *exchange) fail(err error) {
	var faults specs.Diagnostics
	var problem *Problem
	switch {
	case errors.As(err, &faults):
		s.diagnose(faults)
		problem = &Problem{Text: "The spec has " + words.Count(len(faults), "fault") + ", listed under the editor."}
	case !errors.As(err, &problem):
		problem = problemOf(err)
	}
	problem.Text = safe.Line(problem.Text)
	s.send(Reply{Problem: problem})
}

// why explains a state, as reach --why does.
func (s *exchange) why(ctx context.Context) error {
	spec, o, err := s.question()
	if err != nil {
		return err
	}
	r, err := check.Analyze(ctx, spec, o, s.State)
	if bad := new(option.ValueError); errors.As(err, &bad) && bad.Flag == "why" {
		return bad.Reason // the page has a field in place of the flag
	}
	if err != nil {
		return err
	}
	if r.Why != nil {
		s.send(Reply{Explained: []string{safe.Line(r.Why.State), safe.Line(r.Why.Pattern)}})
	}
	s.show(report.OutlineReach(r))
	return nil
}

// prove makes the full search for a proof or a counterexample, as analyze prove does.
func (s *exchange) prove(ctx context.Context) error {
	spec, o, err := s.question()
	if err != nil {
		return err
	}
	r, err := check.Prove(ctx, spec, o)
	if err != nil {
		return err
	}
	s.show(report.OutlineProof(r))
	return nil
}

func (s *exchange) verify(ctx context.Context) error {
	s.send(Reply{Command: command("verify", s.File)})
	r, err := certificate.Verify(ctx, bytes.NewReader(s.Certificate))
	if err != nil {
		s.send(Reply{Holds: new(false)})
		return &Problem{Text: s.File + ": " + option.CommandLine(err)}
	}
	s.send(Reply{Holds: new(r.Holds())})
	s.show(report.OutlineCertificate(r))
	return nil
}
