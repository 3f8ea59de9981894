package sample

import "github.com/popbound/popbound/internal/trusted/portable"

// The ziggurat of Marsaglia and Tsang, "The ziggurat method for generating
// random variables" (2000): 256 layers of equal area under e^(−x). That of
// math/rand decides some draws differently on different processors.
const zigguratEdge, zigguratArea = 7.697117470131487, 3.949659822581572e-3

type layer struct {
	// A 32-bit draw below inner lies under the curve for sure.
	inner         uint32
	scale, height float32
}

var layers = func() (l [256]layer) {
	base := zigguratArea / portable.Exp(-zigguratEdge)
	l[0] = layer{uint32(zigguratEdge / base * 0x1p32), float32(base * 0x1p-32), 1}
	for i, x := 255, float64(zigguratEdge); i > 0; i-- {
		above := max(-portable.Log(zigguratArea/x+portable.Exp(-x)), 0)
		l[i] = layer{uint32(above / x * 0x1p32), float32(x * 0x1p-32), float32(portable.Exp(-x))}
		x = above
	}
	return l
}()

// Exp is exponential with mean 1.
func (r *Rand) Exp() float64 {
	uniform := func() float64 { return float64(float64(r.Uint64()&(1<<53-1)) * 0x1p-53) }
	for {
		bits := r.Uint64()
		i := uint8(bits >> 32)
		l := &layers[i]
		switch x := float64(float64(uint32(bits)) * float64(l.scale)); {
		case uint32(bits) < l.inner:
			return x
		case i == 0:
			return zigguratEdge - portable.Log(max(uniform(), 0x1p-54))
		case l.height+float32(float32(uniform())*(layers[i-1].height-l.height)) < float32(portable.Exp(-x)):
			return x
		}
	}
}
