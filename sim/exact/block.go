package exact

import (
	"context"
	"math"
)

// block is I − P on the members of one component, split as D − L − U, with an
// incomplete factorisation (Δ − L)·Δ⁻¹·(Δ − U) that changes only the diagonal.
type block struct {
	members         []int32
	lower, upper    triangle
	diagonal, pivot []float64 // D and Δ⁻¹
}

// triangle is a sparse matrix. The entries of row i are first[i] … first[i+1]−1.
type triangle struct {
	first  []int32
	column []int32
	value  []float64
}

// add appends an entry to the last row.
func (t *triangle) add(column int32, value float64) {
	t.column = append(t.column, column)
	t.value = append(t.value, value)
}

// endRow closes the last row. first must start with a 0.
func (t *triangle) endRow() { t.first = append(t.first, int32(len(t.value))) }

func (t *triangle) dot(row int, v []float64) (sum float64) {
	for e, end := t.first[row], t.first[row+1]; e < end; e++ {
		sum += float64(t.value[e] * v[t.column[e]])
	}
	return sum
}

// newBlock needs place to be all zero, and leaves it so.
func newBlock(c *chain, members, place []int32) *block {
	k := &block{members: members, diagonal: make([]float64, len(members)), pivot: make([]float64, len(members))}
	for i, x := range members {
		place[x] = int32(i + 1)
	}
	k.lower.first = make([]int32, 1, len(members)+1)
	k.upper.first = make([]int32, 1, len(members)+1)
	for i, x := range members {
		for e := c.first[x]; e < c.first[x+1]; e++ {
			j, p := place[c.to[e]]-1, c.chance[e]
			if int(j) != i {
				k.diagonal[i] += p
			}
			switch {
			case int(j) > i:
				k.upper.add(j, p)
			case j >= 0 && int(j) < i:
				k.lower.add(j, p)
			}
		}
		k.lower.endRow()
		k.upper.endRow()
	}
	for _, x := range members {
		place[x] = 0
	}
	// Lumping all the fill could leave a pivot near 0.
	const lumpedShare = 0.98
	k.factor(lumpedShare)
	return k
}

// factor chooses Δ. It moves that share of the fill that the factorisation drops
// onto the diagonal, which keeps row sums and speeds up chains that diffuse.
func (k *block) factor(lumped float64) {
	const minPivot = 1e-14 // of the diagonal: it keeps a pivot positive whatever the rounding
	for i, d := range k.diagonal {
		fill := 0.0
		for e := k.lower.first[i]; e < k.lower.first[i+1]; e++ {
			j := k.lower.column[e]
			for f := k.upper.first[j]; f < k.upper.first[j+1]; f++ {
				share := lumped
				if int(k.upper.column[f]) == i {
					share = 1
				}
				fill += float64(share * k.lower.value[e] * k.pivot[j] * k.upper.value[f])
			}
		}
		k.pivot[i] = 1 / max(d-fill, d*minPivot)
	}
}

// apply sets y = (Δ − U)⁻¹·Δ·p and image = (Δ − L)⁻¹·(I − P)·y, in two sweeps
// and no product with I − P (Eisenstat, 1981).
func (k *block) apply(p, y, image, scratch []float64) {
	for i := len(y) - 1; i >= 0; i-- {
		y[i] = p[i] + float64(k.upper.dot(i, y)*k.pivot[i])
	}
	for i := range y {
		scratch[i] = p[i] - float64(2*y[i]) + float64((float64(k.diagonal[i]*y[i])+k.lower.dot(i, scratch))*k.pivot[i])
		image[i] = y[i] + scratch[i]
	}
}

// correct returns about (I − P)⁻¹·r, by BiCGSTAB (van der Vorst, 1992), once the weighted residual has shrunk by the
// given factor. It overwrites r.
func (k *block) correct(ctx context.Context, r, weight []float64, shrink float64) []float64 {
	n := len(r)
	const (
		vectors = 7
		// maxRounds only ends a solve that does not converge.
		maxRounds = 1000
		// scatter is near 2^32 over the golden ratio, so its multiples spread evenly.
		scatter = 2654435761
	)
	space := make([]float64, vectors*n)
	vector := func(i int) []float64 { return space[i*n : (i+1)*n] }
	x, shadow := vector(0), vector(1) // the solution, and the shadow residual
	p, y := vector(2), vector(3)      // the direction, and the step that apply makes of it
	v, t := vector(4), vector(5)      // the images of p and of r
	scratch := vector(6)
	var start, size, rho float64 // the first and latest norm of r, and shadow·r
	for i := range r {
		r[i] = (r[i] + k.lower.dot(i, r)) * k.pivot[i]
		// A dense shadow residual avoids the breakdowns that a sparse r invites.
		shadow[i] = weight[i] * (0.5 + float64(float64(uint32(i)*scatter)/(1<<32)))
		start = max(start, math.Abs(r[i])*weight[i])
		rho += float64(shadow[i] * r[i])
	}
	// advance moves x along y, and reports whether to go on.
	advance := func(step float64, image []float64) bool {
		if math.IsNaN(step) || math.IsInf(step, 0) {
			return false
		}
		var largest, sum float64
		for i := range x {
			x[i] += float64(step * y[i])
			r[i] -= float64(step * image[i])
			sum += float64(shadow[i] * r[i])
			if math.Abs(r[i])*weight[i] > largest {
				largest = math.Abs(r[i]) * weight[i]
			}
		}
		size, rho = largest, sum
		return size > shrink*start
	}
	copy(p, r)
	for round := 0; round < maxRounds && ctx.Err() == nil; round++ {
		k.apply(p, y, v, scratch)
		across := 0.0
		for i := range v {
			across += float64(shadow[i] * v[i])
		}
		alpha := rho / across
		if !advance(alpha, v) {
			break
		}
		k.apply(r, y, t, scratch)
		var along, length float64
		for i, w := range weight {
			along += float64(t[i] * w * (r[i] * w))
			length += float64(t[i] * w * (t[i] * w))
		}
		omega := along / length
		if !advance(omega, t) {
			break
		}
		beta := rho / across / omega
		for i := range p {
			p[i] = r[i] + float64(beta*(p[i]-float64(omega*v[i])))
		}
	}
	if !(size < start) || math.IsNaN(rho) {
		return nil
	}
	return x
}
