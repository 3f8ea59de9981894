package proof

import "math/big"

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
	rows, scale := len(p.target), big.NewInt(1)
	// Row i has the value of its basic variable, and then a row of the basis's inverse, times scale.
	table, basic := make([][]big.Int, rows), make([]int, rows)
	for i, b := range p.target {
		table[i], basic[i] = make([]big.Int, rows+1), -1
		table[i][0].SetInt64(max(b, -b))
		if table[i][i+1].SetInt64(1); b < 0 {
			table[i][i+1].SetInt64(-1)
		}
	}
	dual, entering := make([]big.Int, rows+1), make([]big.Int, rows)
	var a, b, factor, best big.Int
	dot := func(into *big.Int, row []big.Int, column []entry) {
		into.SetInt64(0)
		for _, e := range column {
			into.Add(into, b.Mul(&row[e.row+1], factor.SetInt64(e.value)))
		}
	}
	for ; *work > 0; *work -= float64((rows*rows + 2*len(p.columns)) * (1 + len(scale.Bits())) / 2) {
		for k := range dual {
			dual[k].SetInt64(0)
			for i := range table {
				if basic[i] < 0 {
					dual[k].Add(&dual[k], &table[i][k])
				}
			}
		}
		if dual[0].Sign() == 0 {
			x = make([]*big.Rat, len(p.columns))
			for j := range x {
				x[j] = new(big.Rat)
			}
			for i, j := range basic {
				if j >= 0 {
					x[j].SetFrac(&table[i][0], scale)
				}
			}
			return x, nil
		}
		column := -1
		best.SetInt64(0)
		for j, c := range p.columns {
			if dot(&a, dual, c); a.Cmp(&best) > 0 {
				column = j
				best.Set(&a)
			}
		}
		if column < 0 {
			for i := range rows {
				y = append(y, &dual[i+1])
			}
			return nil, y
		}
		leaving := -1
		for i := range table {
			if dot(&entering[i], table[i], p.columns[column]); entering[i].Sign() <= 0 {
				continue
			}
			order := 0
			for k := 0; leaving >= 0 && order == 0; k++ {
				order = a.Mul(&table[i][k], &entering[leaving]).Cmp(b.Mul(&table[leaving][k], &entering[i]))
			}
			if order <= 0 {
				leaving = i
			}
		}
		pivot := &entering[leaving]
		for i := range table {
			if i == leaving || entering[i].Sign() == 0 && pivot.Cmp(scale) == 0 {
				continue
			}
			for k := range table[i] {
				if cell := &table[i][k]; cell.Sign() != 0 || table[leaving][k].Sign() != 0 {
					cell.Quo(a.Sub(a.Mul(cell, pivot), b.Mul(&entering[i], &table[leaving][k])), scale)
				}
			}
		}
		basic[leaving] = column
		scale.Set(pivot)
	}
	return nil, nil
}
