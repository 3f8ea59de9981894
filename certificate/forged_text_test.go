package certificate_test

import (
	"encoding/json"
	"math/big"
	"math/rand/v2"
	"os"
	"os/exec"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/popbound/popbound/certificate"
	"github.com/popbound/popbound/check"
	"github.com/popbound/popbound/internal/spectest"
	"github.com/popbound/popbound/internal/trusted/envelope"
	"github.com/popbound/popbound/internal/trusted/everyn"
	"github.com/popbound/popbound/internal/trusted/proved"
)

// falseClaims is what another reader may see in place of the true ones.
const falseClaims = `[{"kind": "exact-majority", "delta": 0}]`

var utf16 = unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)

func encoded(e encoding.Encoding, text string) string {
	wide, err := e.NewEncoder().String(text)
	if err != nil {
		panic(err)
	}
	return wide
}

func TestForgedTexts(t *testing.T) {
	t.Parallel()
	reject(t, true, []forgery{
		{name: "cut short", base: stuck, want: "cut short", rewrite: func(text string) string { return text[:len(text)/2] }},
		{name: "empty", base: stuck, want: "cut short", rewrite: func(string) string { return "" }},
		{name: "no JSON", base: stuck, want: "line 2 is not JSON", rewrite: swap(`"format"`, `format`)},
		{name: "two certificates", base: stuck, want: "more text follows", rewrite: func(text string) string { return text + text }},
		{name: "a later format", base: stuck, want: "get a later release", alter: func(f *file) { f.Format = 2 }},
		{name: "a later format with new keys", base: stuck, want: "get a later release", rewrite: swap(`"format": 1`, `"new": 1, "format": 2`)},
		{name: "no format", base: stuck, want: `it has no "format": 1`, alter: func(f *file) { f.Format = 0 }},

		{name: "not UTF-8", base: stuck, want: "line 19 is not UTF-8", rewrite: swap("forged", "forged\xff")},
		{name: "not UTF-16", base: stuck, want: "line 19 is not in the file's own encoding",
			rewrite: func(text string) string {
				return swap("~\x00", "\x00\xd8")(encoded(utf16, swap("forged", "forged~")(text)))
			}},
		{name: "a lone first half", base: stuck, want: "line 19: spec.name has half of a character", rewrite: swap("forged", `\ud83d`)},
		{name: "a lone second half", base: stuck, want: "half of a character", rewrite: swap("forged", `\\\ud83d\ude00\uDE00`)},
		{name: "halves in the wrong order", base: stuck, want: "half of a character", rewrite: swap("forged", `\ude00\ud83d`)},
		{name: "half in a key", base: fourState, want: "half of a character", rewrite: swap(`"B": 1`, `"\ud800": 1`)},

		{name: "a key in capitals", base: stuck, want: `line 3: the certificate has the unknown key "Claims"; some readers take it for "claims"`,
			rewrite: swap(`"claims"`, `"claims": `+falseClaims+`, "Claims"`)},
		{name: "a long s", base: stuck, want: `"claim\u017f"; some readers take it for "claims"`, rewrite: swap(`"claims"`, `"claimſ"`)},
		{name: "a kelvin sign", base: stuck, want: `line 5: claims[0] has the unknown key "\u212aind"; some`, rewrite: swap(`"kind"`, `"\u212aind"`)},
		{name: "an unknown key", base: stuck, want: `the unknown key "sure"; use only kind, majority`, rewrite: swap(`"kind"`, `"sure": true, "kind"`)},
		{name: "a key twice", base: stuck, want: `line 8: claims[0] has the key "delta" twice`, rewrite: swap(`"delta"`, `"delta": 0, "delta"`)},
		{name: "a key twice, once escaped", base: stuck, want: `flags has the key "n" twice`, rewrite: swap(`"n"`, `"\u006e": 2, "n"`)},
		{name: "a weight twice", base: fourState, want: `arguments[1].steps[0].weights has the key "B" twice`, rewrite: swap(`"B": 1`, `"B": -1, "B": 1`)},
		{name: "no eps", base: stuck, want: `line 22: flags lacks the key "eps"`, rewrite: swap(`"eps": 0.2,`, ``)},
		{name: "an eps that is no fraction", base: stuck, want: `flags.exact_eps is "0x1/5"`, rewrite: swap(`"eps": 0.2`, `"exact_eps": "0x1/5", "eps": 0.2`)},
		{name: "an endless eps", base: stuck, want: "flags.exact_eps has over 4000 digits",
			rewrite: swap(`"eps": 0.2`, `"exact_eps": "1`+strings.Repeat("0", 2000)+`/5`+strings.Repeat("0", 2000)+`", "eps": 0.2`)},
		{name: "two values of eps", base: stuck, want: "flags.exact_eps is about 0.05, and eps is 0.2", rewrite: swap(`"eps": 0.2`, `"exact_eps": "1/20", "eps": 0.2`)},
		{name: "a null eps", base: stuck, want: "line 26: flags.eps is null", rewrite: swap(`"eps": 0.2`, `"eps": null`)},
		{name: "a null case", base: fourState, want: "arguments[0].majority is null", rewrite: swap(`"majority": 0`, `"majority": null`)},
		{name: "a null weight", base: fourState, want: `weights["B"] is null`, rewrite: swap(`"B": 1`, `"B": null`)},
		{name: "a null state", base: stuck, want: `claims[0].ending.states[0] is null`, rewrite: swap(`"states": [`, `"states": [null,`)},
		{name: "a number in quotes", base: stuck, want: "line 23: flags.n is a string; write a number", rewrite: swap(`"n": 100`, `"n": "100"`)},
		{name: "an object for a list", base: stuck, want: "claims is an object; write a list", rewrite: swap(`"claims": [`, `"claims": {}, "x": [`)},

		{name: "half a bit", base: fourState, want: "arguments[0].majority is 0.5; write a small whole number", rewrite: swap(`"majority": 0`, `"majority": 0.5`)},
		{name: "nearly format 1", base: stuck, want: "write a small whole number", rewrite: swap(`"format": 1`, `"format": 1.00000000000000000001`)},
		{name: "a delta just below", base: stuck, want: "line 8: claims[0].delta is 0.0099999999999999999999, which a 64-bit float rounds to 0.01",
			rewrite: swap(`"delta": 0.01`, `"delta": 0.0099999999999999999999`)},
		{name: "more than certain", base: fourState, want: "rounds to -0", rewrite: swap(`"delta": 0`, `"delta": -1e-400`)},
		{name: "one more call", base: frozenIsSlow, want: "rounds to 650", rewrite: swap(`650`, `650.00000000000000001`)},
		{name: "fewer than no calls", base: allRight, want: "rounds to -0", rewrite: swap(`2000`, `-1e-999`)},
		{name: "an odd count of calls", base: allRight, want: "rounds to 9.007199254740996e+15", rewrite: swap(`2000`, `9007199254740995`)},
		{name: "endless calls", base: allRight, want: "too large for a 64-bit float", rewrite: swap(`2000`, `1e999`)},
	})
}

func TestForgedForms(t *testing.T) {
	t.Parallel()
	flags := func(n, nodes json.Number, p float64) func(*file) {
		return func(f *file) { f.Flags.N, f.Flags.Nodes, f.Flags.P = n, nodes, p }
	}
	const beyond = "340282366920938463463374607431768211457" // 2^128 + 1
	reject(t, true, []forgery{
		{name: "no claim", base: stuck, want: "it holds no claim", alter: func(f *file) { f.Claims = nil }},
		{name: "an unknown kind", base: stuck, want: `line 5: claims[0].kind is "success"`, alter: func(f *file) { f.Claims[0].Kind = "success" }},
		{name: "no majority", base: stuck, want: "line 4: claims[0] has no majority", alter: func(f *file) { f.Claims[0].Majority = nil }},
		{name: "majority 2", base: stuck, want: "line 6: claims[0].majority is 2", alter: func(f *file) { *f.Claims[0].Majority = 2 }},
		{name: "no count", base: frozenIsSlow, want: "has no communications", alter: func(f *file) { f.Claims[0].Communications = nil }},
		{name: "a negative count", base: frozenIsSlow, want: "communications is below 0", alter: func(f *file) { *f.Claims[0].Communications = -1 }},
		{name: "a failure with a count", base: stuck, want: "no part of a failure", alter: func(f *file) { f.Claims[0].Communications = new(5.0) }},
		{name: "a bound for ties", base: clockTurns, want: "ties is only for exact-majority", alter: func(f *file) { f.Claims[0].Ties = true }},
		{name: "a negative delta", base: stuck, want: "delta is below 0", alter: func(f *file) { f.Claims[0].Delta = -0.5 }},
		{name: "a delta above 1", base: stuck, want: "delta is above 1", alter: func(f *file) { f.Claims[0].Delta = 2 }},
		{name: "exact for one bit", base: fourState, want: "majority is no part of exact-majority", alter: func(f *file) { f.Claims[0].Majority = new(1) }},
		{name: "exact for free", base: fourState, want: "communications is no part of exact-majority", alter: func(f *file) { f.Claims[0].Communications = new(0.0) }},
		{name: "exact with a delta", base: fourState, want: "delta is not 0", alter: func(f *file) { f.Claims[0].Delta = -1 }},
		{name: "exact with an ending", base: fourState, want: "ending is no part of exact-majority", alter: func(f *file) { f.Claims[0].Ending = &envelope.Ending{} }},

		{name: "an envelope for majority 2", base: stuck, want: "envelopes[1].majority is 2",
			alter: func(f *file) { f.Envelopes = append(f.Envelopes, proved.Course{Majority: 2}) }},
		{name: "two envelopes", base: stuck, want: "line 53: envelopes[1] is a second envelope for majority 1",
			alter: func(f *file) { f.Envelopes = append(f.Envelopes, proved.Course{Majority: 1}) }},
		{name: "a tie for 1", base: fourState, want: "arguments[4] is for no case",
			alter: func(f *file) {
				f.Arguments = append(f.Arguments, everyn.Argument{Case: everyn.Case{Majority: 1, Minority: everyn.Tie}})
			}},
		{name: "two arguments", base: fourState, want: "a second argument for majority 0 and minority some",
			alter: func(f *file) { f.Arguments = append(f.Arguments, everyn.Argument{Case: f.Arguments[1].Case}) }},
		{name: "a state twice", base: stuck, want: `line 12: claims[0].ending.states has the state "A" twice`,
			alter: func(f *file) { ending(f).States = []string{"A", "A"} }},
		{name: "twice in an unused bulk", base: stuck, want: `bulk has the state "A" twice`,
			alter: func(f *file) { ending(f).Bulk = []string{"A", "A"} }},
		{name: "twice in an order", base: stuck, want: `envelopes[0].order has the state "A" twice`,
			alter: func(f *file) { f.Envelopes[0].Order = []string{"A", "A"} }},
		{name: "twice in a step", base: func() *file { return slow(frozen, "A", "A") }, want: `line 33: envelopes[0].steps[0].ranges has the state "A" twice`},

		{name: "half a node", base: stuck, want: "line 23: flags.n is 100.5; write a whole number", alter: flags("100.5", "70", 0.7)},
		{name: "an n that goes on", base: stuck, want: "write a whole number", alter: flags(json.Number("100."+strings.Repeat("0", 60)+"1"), "70", 0.7)},
		{name: "a vast exponent", base: stuck, want: "write a whole number", alter: flags("1e99999999999999999999", "70", 0.7)},
		{name: "a long n", base: stuck, want: "flags.n has over 200 digits", alter: flags(json.Number(strings.Repeat("1", 1000)), "70", 0.7)},
		{name: "one node", base: allRight, want: "flags.n is below 2", alter: flags("1", "1", 1)},
		{name: "too many nodes", base: allRight, want: "flags.n is above 2^128", alter: flags(beyond, beyond, 1)},
		{name: "more than all", base: allRight, want: "line 26: flags.majority_nodes is above the nodes with an input", alter: flags("100", "110", 1.1)},
		{name: "a minority", base: clockTurns, want: "majority_nodes is below half of the nodes with an input", alter: flags("100", "30", 0.3), untrue: true},
		{name: "another p", base: stuck, want: "line 24: flags.p is 1, and majority_nodes is the share 0.7", alter: flags("100", "70", 1)},
		{name: "p rounded down", base: stuck, want: "flags.p is 0.705", alter: flags("100", "70", 0.705)},
		{name: "another p for every n", base: fourState, want: "flags.p is 0.5", alter: flags("100", "70", 0.5)},
		{name: "no model", base: stuck, want: `flags.model is ""`, alter: func(f *file) { f.Flags.Model = "" }},
		{name: "a negative eps", base: stuck, want: "flags.eps is below 0", alter: func(f *file) { f.Flags.Eps = -0.1 }},
		{name: "a large eps", base: stuck, want: "flags.eps is above 0.5", alter: func(f *file) { f.Flags.Eps = 0.6 }},
		{name: "a faulty spec", base: stuck, want: "line 20: spec.text has a fault at its line 3", alter: func(f *file) { f.Spec.Text += "rolls: 1" }},
		{name: "an unknown param", base: stuck, want: "line 22: flags do not fit the spec: forged has no param m",
			alter: func(f *file) { f.Flags.Set = map[string]string{"m": "1"} }},
	})
}

func mustHold(t *testing.T, what, text string) *certificate.Result {
	t.Helper()
	r, err := certificate.Verify(t.Context(), strings.NewReader(text))
	if err != nil || !r.Holds() {
		t.Fatalf("%s: %v, %+v", what, err, r)
	}
	return r
}

// What keeps the meaning of a file keeps its result.
func TestOtherSpellingsVerify(t *testing.T) {
	t.Parallel()
	numbers := regexp.MustCompile(`(?m)-?[0-9][0-9.e+-]*(,?)$`)
	respell := func(verb byte, precision int) func(string) string {
		return func(text string) string {
			return numbers.ReplaceAllStringFunc(text, func(match string) string {
				number := strings.TrimSuffix(match, ",")
				return strconv.FormatFloat(spectest.Must(strconv.ParseFloat(number, 64))(t), verb, precision, 64) + match[len(number):]
			})
		}
	}
	for what, rewrite := range map[string]func(string) string{
		"CRLF and a mark": func(text string) string { return "\ufeff" + strings.ReplaceAll(text, "\n", "\r\n") },
		"UTF-16":          func(text string) string { return encoded(utf16, text) },
		"UTF-32":          func(text string) string { return encoded(utf32.UTF32(utf32.BigEndian, utf32.UseBOM), text) },
		"exponents":       respell('E', -1),
		"17 digits":       respell('g', 17),
		"all digits":      respell('f', 80),
		"no nulls":        swap(`"communications": null,`, ``),
		"more nulls":      swap(`"eps"`, `"preset": null, "set": null, "eps"`),
		"escapes":         swap(`"claims"`, `"cl\u0061ims"`),
		"sorted keys": func(text string) string {
			var tree any
			if err := json.Unmarshal([]byte(text), &tree); err != nil {
				t.Fatal(err)
			}
			return string(spectest.Must(json.Marshal(tree))(t))
		},
	} {
		for _, name := range []string{"four-state", "eager-commit"} {
			text := textOf(t, released(name))
			want := spectest.Must(json.Marshal(mustHold(t, name, text)))(t)
			if got := spectest.Must(json.Marshal(mustHold(t, what, rewrite(text))))(t); string(got) != string(want) {
				t.Errorf("%s with %s gives %s, not %s", name, what, got, want)
			}
		}
	}
	name := mustHold(t, "a pair of halves", swap("forged", `\ud83d\ude00\\ud800\ufffd`)(textOf(t, stuck()))).Spec
	if want := "😀\\ud800\ufffd"; name != want {
		t.Errorf("the name is %q, not %q", name, want)
	}
}

// jq writes large numbers with an exponent.
func TestThroughJq(t *testing.T) {
	t.Parallel()
	if _, err := exec.LookPath("jq"); err != nil && os.Getenv("POPBOUND_NO_SKIP") == "" {
		t.Skip("there is no jq")
	}
	f := fourState()
	f.Flags.N, f.Flags.Nodes = "100000000000000000000", "70000000000000000000"
	f.Arguments[1].Steps[0].Weights["B"] = "1000000000000000000000"
	jq := exec.CommandContext(t.Context(), "jq", "--sort-keys", "--ascii-output", "del(.. | nulls)")
	jq.Stdin = strings.NewReader(textOf(t, f))
	if r := mustHold(t, "jq", string(spectest.Must(jq.Output())(t))); r.N.String() != string(f.Flags.N) {
		t.Errorf("n is %s", r.N)
	}
}

// However the input is chosen, the p and the majority_nodes that are written agree.
func TestEveryWrittenShareIsAccepted(t *testing.T) {
	t.Parallel()
	r := rand.New(rand.NewPCG(7, 8))
	spec := spectest.Load(t, "four-state")
	for i := range 60 {
		o := check.Defaults()
		o.N = new(big.Int).Lsh(big.NewInt(2+r.Int64N(1000)), r.UintN(3)*r.UintN(59))
		switch i % 3 {
		case 0:
			o.P = 0.5 + r.Float64()/2
		case 1:
			o.Ones = new(big.Int).Div(o.N, big.NewInt(1+r.Int64N(7)))
		default:
			o.Lead = "sqrt(n) / 2"
		}
		var text strings.Builder
		if err := spectest.Must(check.Prove(t.Context(), spec, o))(t).Certificate.Write(&text); err != nil {
			t.Fatal(err)
		}
		mustHold(t, "n = "+o.N.String(), text.String())
	}
}
