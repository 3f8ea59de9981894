package certificate

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"math/big"

	"github.com/popbound/popbound/internal/textfile"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/evidence"
	"github.com/popbound/popbound/internal/limit"
	"github.com/popbound/popbound/internal/words"
	"github.com/popbound/popbound/specs"
)

const format = 1

func read(r io.Reader) (*evidence.File, error) {
	data, err := io.ReadAll(io.LimitReader(r, int64(limit.CertificateSize.Default)+1))
	if err != nil {
		return nil, err
	}
	if len(data) > int(limit.CertificateSize.Default) {
		return nil, limit.CertificateSize.Refuse("the file is too large", 0, 0)
	}
	if e := textfile.Wide(data); e != nil {
		data, _ = e.NewDecoder().Bytes(data) // what it cannot decode is no JSON either
	}
	data = bytes.TrimPrefix(data, []byte("\ufeff"))
	f, decoder := &evidence.File{}, json.NewDecoder(bytes.NewReader(data))
	decoder.DisallowUnknownFields()
	err = decoder.Decode(f)
	line := func(offset int64) int { return 1 + bytes.Count(data[:min(offset, int64(len(data)))], []byte("\n")) }
	var syntax *json.SyntaxError
	var mistyped *json.UnmarshalTypeError
	const remedy = "analyze check SPEC --certificate FILE writes one"
	switch {
	case f.Format > format:
		return nil, fmt.Errorf("it has format %d, and this release reads format %d; get a later release", f.Format, format)
	case errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF):
		return nil, errors.New("the file is cut short; copy it again, or write it anew")
	case errors.As(err, &syntax):
		return nil, fmt.Errorf("line %d is not JSON (%w), so this is no certificate; %s", line(syntax.Offset), err, remedy)
	case errors.As(err, &mistyped):
		return nil, fmt.Errorf("line %d: %s cannot be a %.40s in a certificate; %s", line(mistyped.Offset), mistyped.Field, mistyped.Value, remedy)
	case err != nil:
		return nil, fmt.Errorf("it is no certificate (%.100s); %s", err.Error(), remedy)
	case len(bytes.TrimSpace(data[decoder.InputOffset():])) > 0:
		return nil, fmt.Errorf("more text follows the certificate after line %d; keep one certificate in a file", line(decoder.InputOffset()))
	case f.Format != format:
		return nil, errors.New("it has no \"format\": 1, so this is no certificate; " + remedy)
	case len(f.Claims) == 0:
		return nil, errors.New("it holds no claim, so there is nothing to verify")
	case len(f.Claims) > int(limit.Claims.Default):
		return nil, limit.Claims.Refuse("it has "+words.Count(len(f.Claims), "claim"), 0, 0)
	}
	return f, nil
}

// subject is the protocol and the input that a certificate is about.
type subject struct {
	*specs.Protocol
	automaton automaton.Automaton
	// Of the n nodes, so many have the majority bit.
	n, nodes *big.Int
}

func newSubject(f *evidence.File) (s subject, err error) {
	whole := func(text json.Number) *big.Int {
		if x, ok := new(big.Int).SetString(fmt.Sprintf("%.50s", text), 10); ok && x.Cmp(new(big.Int).Lsh(big.NewInt(1), 128)) <= 0 {
			return x
		}
		return new(big.Int)
	}
	s.n, s.nodes = whole(f.Flags.N), whole(f.Flags.Nodes)
	if s.n.Cmp(big.NewInt(2)) < 0 || s.nodes.Cmp(s.n) > 0 || new(big.Int).Lsh(s.nodes, 1).Cmp(s.n) < 0 {
		return s, errors.New("its flags need a whole n from 2 to 2^128, and majority_nodes from n/2 to n")
	}
	if model := f.Flags.Model; model != automaton.Async && model != automaton.Sync || !(f.Flags.Eps >= 0 && f.Flags.Eps <= 0.5) {
		return s, errors.New("its flags need a model, async or sync, and an eps from 0 to 0.5")
	}
	spec, err := specs.Parse(cmp.Or(f.Spec.Name, "the spec"), []byte(f.Spec.Text))
	if err == nil {
		s.Protocol, err = spec.Build(specs.Settings{N: words.Float(s.n), Eps: f.Flags.Eps, Model: f.Flags.Model, Preset: f.Flags.Preset, Set: f.Flags.Set})
	}
	if err == nil {
		s.automaton, err = s.Automaton()
	}
	var faults specs.Diagnostics
	if errors.As(err, &faults) {
		return s, fmt.Errorf("its spec has a fault at line %d: %s", faults[0].Line, faults[0].Message)
	}
	return s, err
}

// hasShare reports whether p·n rounds to the majority's size.
func (s subject) hasShare(p float64) bool {
	n := words.Float(s.n)
	return math.Abs(float64(p*n)-words.Float(s.nodes)) <= 0.5+float64(n*0x1p-50)
}
