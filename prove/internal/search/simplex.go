package search

import (
	"math/big"
	"slices"
)

// entry is a non-zero number of a column.
type entry struct {
	row   int
	value int64
}

// program asks for x ≥ 0 with Σ x·column = target.
type program struct {
	columns [][]entry
	target  []int64
}

// solve returns such an x or, if there is none, a y with y·column ≤ 0 for all columns
// and y·target > 0. It returns neither once its work is spent.
//
// It is the first phase of the revised simplex method, without fractions (Edmonds) and with the
// lexicographic rule. These programs are so degenerate that floats would stall or need repair.
func (p program) solve(work *float64) (x []*big.Rat, y []*big.Int) {
	t := newTableau(p.target)
	for *work > 0 {
		t.updateDual()
		if t.dual[0].Sign() == 0 {
			return t.solution(len(p.columns)), nil
		}
		column := t.bestColumn(p.columns)
		if column < 0 {
			return nil, t.refutation()
		}
		t.enter(p.columns[column])
		t.pivot(t.leavingRow(), column)
		*work -= t.pivotWork(len(p.columns))
	}
	return nil, nil
}

// tableau is a basis of the first phase, which starts with an artificial variable in each row and drives their sum to 0.
type tableau struct {
	// Row i has the value of its basic variable, and then a row of the basis's inverse, all times scale.
	rows  [][]big.Int
	scale *big.Int
	// basic has the column of each row's variable, or artificial.
	basic []int
	// dual is the sum of the rows with an artificial variable: their total, and then the prices.
	dual []big.Int
	// entering is the column that comes in, in terms of the basis.
	entering []big.Int
	// These are scratch, so that a pivot allocates nothing.
	a, b, factor big.Int
}

const artificial = -1

func newTableau(target []int64) *tableau {
	size := len(target)
	t := &tableau{
		scale:    big.NewInt(1),
		basic:    slices.Repeat([]int{artificial}, size),
		dual:     make([]big.Int, size+1),
		entering: make([]big.Int, size),
	}
	for i, b := range target {
		sign := int64(1)
		if b < 0 {
			sign = -1
		}
		row := make([]big.Int, size+1)
		row[0].SetInt64(sign * b)
		row[i+1].SetInt64(sign)
		t.rows = append(t.rows, row)
	}
	return t
}

// dot multiplies a row, less its value, with a column.
func (t *tableau) dot(into *big.Int, row []big.Int, column []entry) {
	into.SetInt64(0)
	for _, e := range column {
		t.b.Mul(&row[e.row+1], t.factor.SetInt64(e.value))
		into.Add(into, &t.b)
	}
}

func (t *tableau) updateDual() {
	for k := range t.dual {
		t.dual[k].SetInt64(0)
		for i, row := range t.rows {
			if t.basic[i] == artificial {
				t.dual[k].Add(&t.dual[k], &row[k])
			}
		}
	}
}

// bestColumn is the one that lowers the artificial variables fastest, or −1 if none lowers them.
func (t *tableau) bestColumn(columns [][]entry) int {
	best := -1
	var steepest big.Int
	for j, column := range columns {
		t.dot(&t.a, t.dual, column)
		if t.a.Cmp(&steepest) > 0 {
			best = j
			steepest.Set(&t.a)
		}
	}
	return best
}

func (t *tableau) enter(column []entry) {
	for i, row := range t.rows {
		t.dot(&t.entering[i], row, column)
	}
}

// leavingRow is, among the rows that limit the entering variable, the lexicographically least over its entry.
func (t *tableau) leavingRow() int {
	leaving := -1
	for i := range t.rows {
		if t.entering[i].Sign() <= 0 {
			continue
		}
		if leaving < 0 || t.precedes(i, leaving) {
			leaving = i
		}
	}
	return leaving
}

// precedes compares two rows over their entering entries. The rows of an inverse differ somewhere.
func (t *tableau) precedes(i, j int) bool {
	for k := 0; ; k++ {
		t.a.Mul(&t.rows[i][k], &t.entering[j])
		t.b.Mul(&t.rows[j][k], &t.entering[i])
		if order := t.a.Cmp(&t.b); order != 0 {
			return order < 0
		}
	}
}

// pivot makes the entering column basic in a row. Each division by the old scale is exact.
func (t *tableau) pivot(leaving, column int) {
	pivot, pivotRow := &t.entering[leaving], t.rows[leaving]
	sameScale := pivot.Cmp(t.scale) == 0
	for i, row := range t.rows {
		unchanged := i == leaving || sameScale && t.entering[i].Sign() == 0
		if unchanged {
			continue
		}
		for k := range row {
			if row[k].Sign() == 0 && pivotRow[k].Sign() == 0 {
				continue
			}
			t.a.Mul(&row[k], pivot)
			t.b.Mul(&t.entering[i], &pivotRow[k])
			t.a.Sub(&t.a, &t.b)
			row[k].Quo(&t.a, t.scale)
		}
	}
	t.basic[leaving] = column
	t.scale.Set(pivot)
}

// pivotWork counts a product for each cell and about two for each column, weighed by the length of the numbers.
func (t *tableau) pivotWork(columns int) float64 {
	products := len(t.rows)*len(t.rows) + 2*columns
	return float64(products * (1 + len(t.scale.Bits())) / 2)
}

// solution is x, once the artificial variables are 0.
func (t *tableau) solution(columns int) []*big.Rat {
	x := make([]*big.Rat, columns)
	for j := range x {
		x[j] = new(big.Rat)
	}
	for i, j := range t.basic {
		if j != artificial {
			x[j].SetFrac(&t.rows[i][0], t.scale)
		}
	}
	return x
}

// refutation is y, once no column lowers the artificial variables.
func (t *tableau) refutation() (y []*big.Int) {
	for i := range t.rows {
		y = append(y, &t.dual[i+1])
	}
	return y
}
