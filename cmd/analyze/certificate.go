package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"

	"github.com/urfave/cli/v2"

	"github.com/popbound/popbound/bounds"
	"github.com/popbound/popbound/certificate"
	"github.com/popbound/popbound/check"
	"github.com/popbound/popbound/internal/text/atomicfile"
	"github.com/popbound/popbound/internal/work/progress"
	"github.com/popbound/popbound/report"
)

func certificateFlag() []cli.Flag {
	return []cli.Flag{&cli.StringFlag{Name: "certificate", Usage: "write the evidence for the proofs to `FILE`, for analyze verify", TakesFile: true}}
}

// writeCertificate is for a command whose only file is the certificate.
func writeCertificate(c *cli.Context, evidence *check.Certificate) error {
	if !wantsCertificate(c, evidence) {
		return nil
	}
	return atomicfile.Write(c.String("certificate"), evidence.Write)
}

// certificateWritable makes sure that the certificate, if one is asked for, can be written.
func certificateWritable(c *cli.Context) error {
	switch {
	case !c.IsSet("certificate"):
		return nil
	case c.String("certificate") == "":
		return errors.New("give --certificate a file of its own")
	}
	return writable(c, c.String("certificate"))
}

// wantsCertificate reports whether a certificate is to be written. One without a claim
// is not, since verify would refuse it, and the user is told why.
func wantsCertificate(c *cli.Context, evidence *check.Certificate) bool {
	switch path := c.String("certificate"); {
	case path == "":
	case c.Err() != nil:
		sayNotWritten(path, "certificate", "the work was interrupted")
	case evidence == nil || evidence.Claims() == 0:
		sayNotWritten(path, "certificate", "nothing that one covers was proved")
	default:
		return true
	}
	return false
}

func runVerify(c *cli.Context) error {
	if c.NArg() != 1 {
		return errors.New("verify takes one FILE, which check, report or prove wrote with --certificate")
	}
	path := c.Args().First()
	r, err := watch(c.Context, func(ctx context.Context, _ func(check.Progress)) (*certificate.Result, error) {
		return progress.Await(ctx, func() (_ *certificate.Result, err error) {
			file := os.Stdin
			if path != "-" {
				if file, err = os.Open(path); err != nil {
					return nil, err
				}
				defer func() { _ = file.Close() }()
			}
			r, err := certificate.Verify(ctx, file)
			if err != nil {
				return nil, fmt.Errorf("%s: %w", path, err)
			}
			return r, nil
		})
	})
	if err != nil {
		return err
	}
	if !r.Holds() {
		err = reported(finding)
	}
	asText := report.CertificateText
	if c.Bool("verbose") {
		asText = report.VerboseCertificateText
	}
	return cmp.Or(show(c, r, asText), err)
}

func runProve(c *cli.Context) error {
	spec, o, err := specAndOptions(c)
	if err != nil {
		return err
	}
	if err := certificateWritable(c); err != nil {
		return err
	}
	r, err := compute(c.Context, spec, o, check.Prove)
	if err != nil {
		return err
	}
	return cmp.Or(show(c, r, report.ProofText, c.String("certificate")), writeCertificate(c, r.Certificate))
}

// warnOfUncertified says so if the best lower bound of a result is a quick one, which no certificate covers.
func warnOfUncertified(c *cli.Context, r *check.Result) {
	if !c.IsSet("certificate") || r.Certificate.Claims() == 0 {
		return
	}
	for _, majority := range r.Flags.Majorities {
		if b := r.Best(majority); b != nil && b.Name != bounds.EnvelopeName && b.Name != bounds.CensusName {
			say("for majority %d, the certificate does not cover the best lower bound (%s), whose short proof is in the report; it has a weaker one, or none", majority, b.Name)
		}
	}
}
