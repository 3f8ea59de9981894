package certificate_test

import (
	"cmp"
	"encoding/json"
	"math/rand/v2"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/certificate"
	"github.com/popbound/popbound/internal/spectest"
	"github.com/popbound/popbound/internal/trusted/certfile"
	"github.com/popbound/popbound/internal/trusted/envelope"
	"github.com/popbound/popbound/internal/trusted/everyn"
	"github.com/popbound/popbound/internal/trusted/proved"
	"github.com/popbound/popbound/sim/exact"
	"github.com/popbound/popbound/specs"
)

// forgery is a certificate that one guard rejects, and that no other would.
type forgery struct {
	name string
	// base makes a certificate, and alter changes it.
	base  func() *file
	alter func(*file)
	// rewrite changes its text.
	rewrite func(string) string
	// want is a part of the guard's message.
	want string
	// untrue says that its first claim is false, which the test confirms without the checker.
	untrue bool
}

type file = certfile.File

// reject asks that each forgery gets its guard's message: as an error if malformed, or else as the reason of a claim.
func reject(t *testing.T, malformed bool, forgeries []forgery) {
	for _, c := range forgeries {
		t.Run(c.name, func(t *testing.T) {
			f := c.base()
			if c.alter != nil {
				c.alter(f)
			}
			text := textOf(t, f)
			if c.rewrite != nil {
				text = c.rewrite(text)
			}
			r, err := certificate.Verify(t.Context(), strings.NewReader(text))
			var got string
			switch {
			case err != nil:
				got = err.Error()
			case r.Holds():
				t.Fatal("the forgery passes")
			default:
				got = r.Claims[0].Reason
			}
			if !strings.Contains(got, c.want) || (err != nil) != malformed {
				t.Errorf("want %q, got %q (as an error: %t)", c.want, got, err != nil)
			}
			if c.untrue && !refuted(t, f) {
				t.Error("its claim may well be true")
			}
		})
	}
}

func textOf(t *testing.T, f *file) string {
	return string(spectest.Must(json.MarshalIndent(f, "", " "))(t))
}

// swap rewrites the first place that has some text.
func swap(old, changed string) func(string) string {
	return func(text string) string { return strings.Replace(text, old, changed, 1) }
}

// The specs. A is input 0 and B is input 1.
const (
	twoStates = "initial: {0: A, 1: B}\nstates: {A: {belief: 0}, B: {belief: 1}}\n"
	// In frozen, nothing happens. No node can be in Z.
	frozen = "initial: {0: A, 1: B}\nstates: {A: {belief: 0}, B: {belief: 1}, Z: {belief: 0}}\n"
	// In clock, A turns to B at its first activation.
	clock = "initial: {0: A, 1: B}\nstates: {A: {belief: 0, initiates: false}, B: {belief: 1}}\nidle: [A -> B]\n"
	// In pull, one B is enough to turn every A.
	pull = twoStates + "interactions: [A + B -> B + B]\n"
	// In pairs, A needs another A to turn, so the last never does.
	pairs = twoStates + "interactions: [A + A -> B + A]\n"
	// In relay, two Bs make a C, which turns every A.
	relay = "initial: {0: A, 1: B}\nstates: {A: {belief: 0}, B: {belief: 1}, C: {belief: 1}}\ninteractions: [B + B -> C + B, A + C -> C + C, C + A -> C + C]\n"
	// fields is frozen, in a role.
	fields = "initial: {become: r, set: {b: bit}}\nroles: {r: {fields: {b: 0..1}, belief: b}}\n"
	// In overflow, the second call of a node leaves the range of k.
	overflow = "initial: {become: r, set: {b: bit, k: 0}}\nroles: {r: {fields: {b: 0..1, k: 0..1}, belief: b, on_reply: [{set: {k: k + 1}}]}}\n"
	// flicker is four-state, but two As keep making an x, which believes nothing.
	flicker = `initial: {0: A, 1: B}
states: {A: {belief: 0}, B: {belief: 1}, a: {belief: 0}, b: {belief: 1}, x: {belief: none, initiates: false}}
interactions: [A + B -> a + b, A + b -> A + a, B + a -> B + b, A + A -> x + A]
idle: [x -> A]`
)

// counter has a role with the given number of states, which differ as partners if it reads them.
func counter(states int, rule string) string {
	return "params: {top: " + strconv.Itoa(states-1) + "}\ninitial: {become: r, set: {k: 0}}\n" +
		"roles: {r: {fields: {k: 0..top}, belief: 1, on_reply: [{when: " + rule + ", set: {k: 'min(k + 1, top)'}}]}}\n"
}

// nodes is the n of the forgeries. 70 of them have the majority bit 1.
const nodes = 100

func about(spec string, claim certfile.Claim) *file {
	return &file{
		Format: 1,
		Claims: []certfile.Claim{claim},
		Spec:   certfile.Spec{Name: "forged", Text: spec},
		Flags:  certfile.Flags{N: "100", P: 0.7, Nodes: "70", Eps: 0.2, Model: automaton.Async},
	}
}

// enveloped has one step of some time, with ranges so wide that they need no proof.
func enveloped(spec string, claim certfile.Claim, time float64, classes ...string) *file {
	claim.Majority = new(1)
	f := about(spec, claim)
	step := envelope.Step{Time: time}
	for _, state := range classes {
		step.Ranges = append(step.Ranges, envelope.Range{
			State: state,
			Low:   envelope.Edge{Theta: 1, Slack: 0.5},
			High:  envelope.Edge{Count: nodes + 1, Assumed: nodes + 1, Theta: 1},
		})
	}
	f.Envelopes = []proved.Course{{Majority: 1, Steps: []envelope.Step{step}}}
	return f
}

func ending(f *file) *envelope.Ending            { return f.Claims[0].Ending }
func firstStep(f *file) *envelope.Step           { return &f.Envelopes[0].Steps[0] }
func rangeOf(f *file, class int) *envelope.Range { return &firstStep(f).Ranges[class] }

// stuck truly claims that frozen fails. It needs none of its steps, which may thus be anything well formed.
func stuck() *file {
	end := &envelope.Ending{Part: 1, States: []string{"A"}}
	return enveloped(frozen, certfile.Claim{Kind: proved.Failure, Delta: 0.01, Evidence: proved.Evidence{Ending: end}}, 1, "A")
}

func stuckInSync() *file {
	f := stuck()
	f.Flags.Model = automaton.Sync
	rangeOf(f, 0).Low.Slack = 0
	return f
}

func stuckInFields() *file {
	f := stuck()
	f.Spec.Text = fields
	ending(f).States = []string{"r(b=0)"}
	rangeOf(f, 0).State = "r(b=0)"
	return f
}

// allTurn claims that all are in B by time 8, after at most 2,000 calls.
func allTurn(spec string, classes ...string) *file {
	end := &envelope.Ending{Steps: 1, Part: 1, Theta: 0.5, States: []string{"B"}}
	return enveloped(spec, certfile.Claim{Kind: proved.Upper, Communications: new(2000.0), Delta: 0.1, Evidence: proved.Evidence{Ending: end}}, 8, classes...)
}

// clockTurns is true, and pairsTurn is false.
func clockTurns() *file { return allTurn(clock, "A") }
func pairsTurn() *file  { return allTurn(pairs, "A", "B") }

// allRight truly claims that, with no minority, frozen needs no call.
func allRight() *file {
	f := allTurn(frozen, "B")
	f.Flags.P, f.Flags.Nodes = 1, "100"
	ending(f).Steps = 0
	f.Envelopes[0].Steps = nil
	return f
}

// slow claims that a node is still wrong at time 8, so that there are at least 650 calls.
func slow(spec string, classes ...string) *file {
	end := &envelope.Ending{Steps: 1, Part: 1, Theta: 0.2}
	return enveloped(spec, certfile.Claim{Kind: proved.Lower, Communications: new(650.0), Delta: 0.01, Evidence: proved.Evidence{Ending: end}}, 8, classes...)
}

// frozenIsSlow is true.
func frozenIsSlow() *file { return slow(frozen, "A") }

// relayIsSlow is false: it has the ceiling 0 for C, which holds only if no B ever meets another.
func relayIsSlow() *file {
	f := slow(relay, "A", "B", "C")
	rangeOf(f, 2).High = envelope.Edge{Theta: 1}
	return f
}

// released is a certificate that the first release wrote.
func released(name string) *file {
	text, err := os.ReadFile(spectest.Data("released/b2ac262/certificates/" + name + ".json"))
	f := &file{}
	if err := cmp.Or(err, json.Unmarshal(text, f)); err != nil {
		panic(err)
	}
	return f
}

// fourState truly claims exact majority. Its argument 1 is for majority 0 with a minority, and 3 for majority 1.
func fourState() *file { return released("four-state") }

type weights = map[string]json.Number

func weighted(rule everyn.Rule, w weights, moves ...string) everyn.Step {
	step := everyn.Step{Rule: rule, Weights: w}
	for _, move := range moves {
		from, to, _ := strings.Cut(move, "->")
		step.Moves = append(step.Moves, everyn.NamedMove{From: strings.Fields(from), To: strings.Fields(to)})
	}
	return step
}

func split(state string, atLeast int32) everyn.Step {
	return everyn.Step{Rule: everyn.Split, State: state, AtLeast: atLeast}
}

// before puts steps in front of four-state's own, for majority 0 with a minority.
func before(steps ...everyn.Step) func(*file) {
	return func(f *file) { f.Arguments[1].Steps = slices.Concat(steps, f.Arguments[1].Steps) }
}

// argued claims exact majority, with the same steps for each case.
func argued(spec string, steps ...everyn.Step) func() *file {
	return func() *file {
		f := about(spec, certfile.Claim{Kind: proved.ExactMajority})
		for _, c := range everyn.Cases {
			f.Arguments = append(f.Arguments, everyn.Argument{Case: c, Steps: steps})
		}
		return f
	}
}

// pullIsExact is false. Its steps are sound, and leave only the end in which all are in B against a majority of 0.
func pullIsExact(last everyn.Step) func() *file {
	return func() *file {
		f := argued(pull, weighted(everyn.Rank, weights{"A": "1"}), split("A", 1))()
		f.Arguments[1].Steps = []everyn.Step{weighted(everyn.Rank, weights{"A": "1"}), split("B", 1), last}
		return f
	}
}

// flickerIsExact is false. It is four-state's proof, after a step that does away with x.
func flickerIsExact(first everyn.Step) func() *file {
	return func() *file {
		f := fourState()
		f.Spec.Text = flicker
		for i, a := range f.Arguments {
			for _, s := range a.Steps {
				if s.Rule == everyn.Invariant {
					s.Weights["x"] = s.Weights["A"]
				}
			}
			f.Arguments[i].Steps = slices.Insert(a.Steps, 0, first)
		}
		return f
	}
}

// refuted reports whether a file's first claim is seen to be false: by the exact chain at a small n, or by runs.
func refuted(t *testing.T, f *file) bool {
	n, _ := strconv.Atoi(string(f.Flags.N))
	settings := specs.Settings{N: float64(n), Eps: f.Flags.Eps, Model: f.Flags.Model, Set: f.Flags.Set}
	if f.Claims[0].Kind != proved.ExactMajority {
		a := spectest.Must(spectest.Must(spectest.Parse(t, f.Spec.Text).Build(settings))(t).Automaton())(t)
		return refutedByRuns(t, a, f, n)
	}
	const largest = 4
	for n := int64(2); n <= largest; n++ {
		settings.N = float64(n)
		a := spectest.Must(spectest.Must(spectest.Parse(t, f.Spec.Text).Build(settings))(t).Automaton())(t)
		for ones := range n + 1 {
			covered := 2*ones != n || f.Claims[0].Ties
			if covered && !spectest.Must(exact.Decide(t.Context(), a, exact.Problem{N: n, Ones: ones}))(t).Certain {
				return true
			}
		}
	}
	return false
}

// refutedByRuns reports whether over half of some runs break a claim that allows a tenth to.
func refutedByRuns(t *testing.T, a automaton.Automaton, f *file, n int) bool {
	const runs = 20
	claim := f.Claims[0]
	ones, _ := strconv.Atoi(string(f.Flags.Nodes)) // every such forgery is for majority 1
	r := rand.New(rand.NewPCG(1, 2))
	broken := 0
	for range runs {
		calls, agreed := run(t, a, n, ones, r)
		switch {
		case claim.Kind == proved.Failure && agreed,
			claim.Kind == proved.Lower && agreed && calls < *claim.Communications,
			claim.Kind == proved.Upper && !(agreed && calls <= *claim.Communications):
			broken++
		}
	}
	return claim.Delta <= 0.1 && broken > runs/2
}

// run activates async nodes until all are right, which in these specs they then stay. By time 50 they are, if ever.
func run(t *testing.T, a automaton.Automaton, n, ones int, r *rand.Rand) (calls float64, agreed bool) {
	const longest = 50
	majority := 0
	if 2*ones > n {
		majority = 1
	}
	states := slices.Concat(slices.Repeat([]automaton.State{a.Initial(1)}, ones), slices.Repeat([]automaton.State{a.Initial(0)}, n-ones))
	var traits []automaton.Traits
	for s := range a.Size() {
		traits = append(traits, spectest.Must(a.Traits(automaton.State(s)))(t))
	}
	for range longest * n {
		if !slices.ContainsFunc(states, func(s automaton.State) bool { return !traits[s].Belief.Is(majority) }) {
			return calls, true
		}
		i := r.IntN(n)
		j := (i + 1 + r.IntN(n-1)) % n
		ringer, target := states[i], states[j]
		if !traits[ringer].Initiates {
			states[i] = spectest.Must(a.Next(ringer, automaton.Idle, ringer))(t)
			continue
		}
		calls++
		states[i] = spectest.Must(a.Next(ringer, automaton.Caller, target))(t)
		states[j] = spectest.Must(a.Next(target, automaton.Responder, ringer))(t)
	}
	return calls, false
}

// The forgeries start from these, so a guard that rejected everything would be seen here.
func TestTheHonestBasesVerify(t *testing.T) {
	t.Parallel()
	for i, base := range []func() *file{stuck, stuckInSync, stuckInFields, clockTurns, allRight, frozenIsSlow, fourState} {
		f := base()
		if r := spectest.Must(certificate.Verify(t.Context(), strings.NewReader(textOf(t, f))))(t); !r.Holds() {
			t.Errorf("base %d: %s", i, r.Claims[0].Reason)
		}
		if f.Flags.Model == automaton.Async && refuted(t, f) {
			t.Errorf("base %d is refuted", i)
		}
	}
}
