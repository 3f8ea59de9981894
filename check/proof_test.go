package check

import (
	"reflect"
	"testing"

	"github.com/popbound/popbound/prove"
)

// A field that package prove gains must reach the result of Prove.
func TestProofOfKeepsEveryField(t *testing.T) {
	full := prove.Proof{
		Result: prove.Correct, Ties: prove.Incorrect, Counterexample: &prove.Input{}, TieCounterexample: &prove.Input{},
		Lacking: "a", TieLacking: "b", UpTo: 2, MoreEffort: true, Advice: "c", Lines: []prove.ProofLine{{}}, Arguments: []prove.Argument{{}},
	}
	got := reflect.ValueOf(*proofOf(&full))
	for _, field := range reflect.VisibleFields(reflect.TypeOf(full)) {
		namesake, declared := got.Type().FieldByName(field.Name)
		if !declared || namesake.Tag != field.Tag || got.FieldByName(field.Name).IsZero() {
			t.Errorf("%s is lost, or has another key", field.Name)
		}
	}
}
