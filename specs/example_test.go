package specs_test

import (
	"fmt"
	"log"

	"github.com/popbound/popbound/specs"
)

// A spec is read once, and built for each n.
func Example() {
	const text = `
name: counting
params:
  top: ceil(log2(n))
initial: {become: node, set: {b: bit, calls: 0}}
roles:
  node:
    fields: {b: 0..1, calls: 0..top}
    belief: b
    on_reply: [{when: calls < top, set: {calls: calls + 1}}]
`
	spec, err := specs.Parse("counting.yaml", []byte(text))
	if err != nil {
		log.Fatal(err)
	}
	for _, n := range []float64{1e3, 1e6} {
		protocol, err := spec.Build(specs.Settings{N: n})
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("n = %.0f: top = %g, %d states\n", n, protocol.Params["top"], protocol.Declared)
	}
	// Output:
	// n = 1000: top = 10, 22 states
	// n = 1000000: top = 20, 42 states
}
