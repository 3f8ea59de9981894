package mathml

import (
	"strings"
	"testing"
)

func TestConvert(t *testing.T) {
	for formula, want := range map[string]string{
		`x_1^2`:           "<msubsup><mi>x</mi><mrow><mn>1</mn></mrow><mrow><mn>2</mn></mrow></msubsup>",
		`\frac12`:         "<mfrac><mn>1</mn><mn>2</mn></mfrac>",
		`10^23`:           "<msup><mn>10</mn><mrow><mn>2</mn></mrow></msup><mn>3</mn>",
		`1{,}000.5`:       "<mn>1,000.5</mn>",
		`a < b`:           "<mi>a</mi><mo>&lt;</mo><mi>b</mi>",
		`\sum_c`:          "<munder><mo>∑</mo><mrow><mi>c</mi></mrow></munder>",
		`\text{<b> or c}`: "<mtext>&lt;b&gt;\u00a0or\u00a0c</mtext>",
	} {
		got, err := Convert(formula, false)
		if err != nil || got != "<math><mrow>"+want+"</mrow></math>" {
			t.Errorf("%s gives %s, %v", formula, got, err)
		}
	}
}

func TestRefusesWhatItWouldShowWrongly(t *testing.T) {
	for _, formula := range []string{`\unknown`, `{x`, `x}`, `x^`, `\left( x`, `\sqrt[3]{x}`, `\text{$x$}`, `\mathbb{q}`, `a & b`} {
		if _, err := Convert(formula, false); err == nil || !strings.Contains(err.Error(), formula) {
			t.Errorf("%s gives the error %v", formula, err)
		}
	}
}
