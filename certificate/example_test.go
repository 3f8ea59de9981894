package certificate_test

import (
	"bytes"
	"context"
	"fmt"
	"log"

	"github.com/popbound/popbound/certificate"
	"github.com/popbound/popbound/check"
	"github.com/popbound/popbound/specs"
)

// One program writes a certificate, and another checks it without searching for anything.
func Example() {
	ctx := context.Background()
	spec, err := specs.Load("four-state")
	if err != nil {
		log.Fatal(err)
	}
	proof, err := check.Prove(ctx, spec, check.Options{})
	if err != nil {
		log.Fatal(err)
	}
	var file bytes.Buffer
	if err := proof.Certificate.Write(&file); err != nil {
		log.Fatal(err)
	}

	result, err := certificate.Verify(ctx, &file)
	if err != nil {
		log.Fatal(err)
	}
	for _, claim := range result.Claims {
		fmt.Printf("%s: the %s claim follows: %t\n", result.Spec, claim.Kind, claim.Follows)
	}
	// Output:
	// four-state: the exact-majority claim follows: true
}
