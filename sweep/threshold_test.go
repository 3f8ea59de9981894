package sweep

import (
	"reflect"
	"slices"
	"testing"

	"github.com/popbound/popbound/check"
)

func TestAThresholdIsOneClearChangeOfSides(t *testing.T) {
	for _, c := range []struct {
		of20 []int
		want *Threshold
	}{
		{[]int{0, 1, 9, 19, 20}, &Threshold{Low: 1, High: 3, Rising: true}},
		{[]int{20, 15, 5, 0}, &Threshold{Low: 1, High: 2}},
		{[]int{20, 14, 12}, nil},
		{[]int{0, 20, 0}, nil},
	} {
		var rows []Row
		for x, consensus := range slices.Backward(c.of20) {
			rows = append(rows, Row{X: float64(x), Summary: check.Summary{Trials: 20, Consensus: consensus, Timeouts: 20 - consensus}})
		}
		if got := threshold(rows); !reflect.DeepEqual(got, c.want) {
			t.Errorf("%v: got %+v, want %+v", c.of20, got, c.want)
		}
	}
}
