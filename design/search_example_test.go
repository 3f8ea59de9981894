package design_test

import (
	"context"
	"fmt"
	"log"

	"github.com/popbound/popbound/design"
)

// Up to three states, a search tries every table.
func ExampleSearch() {
	options := design.SearchDefaults()
	options.States = []int{2, 3}
	options.Trials = 20
	options.Effort = 0.01 // the bounds are not shown here
	result, err := design.Search(context.Background(), options)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("none found:", result.NoneFound)
	for _, row := range result.Frontier {
		fmt.Printf("%d states: %.0f calls per node\n", row.States, row.CallsPerNode)
	}
	// Output:
	// none found: [2]
	// 3 states: 8 calls per node
}
