package mathml

import "strings"

// table reads "name value name value …".
func table(pairs string) map[string]string {
	words := strings.Fields(pairs)
	values := make(map[string]string, len(words)/2)
	for i := 0; i < len(words); i += 2 {
		values[words[i]] = words[i+1]
	}
	return values
}

var (
	// italics are the letters that TeX slants.
	italics = table(`\alpha α \beta β \gamma γ \delta δ \epsilon ϵ \varepsilon ε \zeta ζ \eta η \theta θ \vartheta ϑ \iota ι
		\kappa κ \lambda λ \mu μ \nu ν \xi ξ \pi π \rho ρ \sigma σ \tau τ \upsilon υ \phi ϕ \varphi φ \chi χ \psi ψ \omega ω
		\ell ℓ \partial ∂`)

	// uprights are symbols that stand as a letter does, without space or slant.
	uprights = table(`\Gamma Γ \Delta Δ \Theta Θ \Lambda Λ \Xi Ξ \Pi Π \Sigma Σ \Phi Φ \Psi Ψ \Omega Ω
		\infty ∞ \emptyset ∅ \varnothing ∅ \# # \% % \prime ′ \dots … \ldots … \cdots ⋯ \top ⊤ \bot ⊥ / / . . ! ! ' ′`)

	// operators have an operand on each side, or are signs.
	operators = table(`+ + - − * ∗ = = < < > > : : , , ; ; \pm ± \mp ∓ \cdot ⋅ \times × \circ ∘ \ast ∗ \star ⋆
		\le ≤ \leq ≤ \ge ≥ \geq ≥ \ne ≠ \neq ≠ \lt < \gt > \ll ≪ \gg ≫ \approx ≈ \sim ∼ \equiv ≡ \prec ≺ \preceq ⪯
		\in ∈ \notin ∉ \ni ∋ \subset ⊂ \subseteq ⊆ \supset ⊃ \supseteq ⊇ \cup ∪ \cap ∩ \setminus ∖ \wedge ∧ \vee ∨
		\to → \rightarrow → \leftarrow ← \mapsto ↦ \Rightarrow ⇒ \uparrow ↑ \downarrow ↓ \mid ∣ \colon :`)

	// openers, closers and bars are the fences. A bar may be either.
	openers = table(`( ( [ [ \{ { \lbrace { \lceil ⌈ \lfloor ⌊ \langle ⟨ \lvert |`)
	closers = table(`) ) ] ] \} } \rbrace } \rceil ⌉ \rfloor ⌋ \rangle ⟩ \rvert |`)
	bars    = table(`| | \vert | \| ‖`)

	// large operators take their limits above and below in a display.
	large = table(`\sum ∑ \prod ∏ \bigcup ⋃ \bigcap ⋂`)

	// functions are set upright, and limited ones take their limits as large operators do.
	functions = table(`\ln ln \log log \exp exp`)
	limited   = table(`\max max \min min \sup sup \inf inf \lim lim \Pr Pr`)

	accents = table(`\bar ¯ \overline ‾ \hat ^ \widehat ^ \tilde ~ \widetilde ~ \dot ˙`)

	// spaces has TeX's widths, and sizes the heights of its larger fences.
	spaces = table(`\, 0.167em \: 0.222em \; 0.278em \! 0em ~ 0.333em \quad 1em \qquad 2em`)
	sizes  = table(`\big 1.2em \bigl 1.2em \bigr 1.2em \bigm 1.2em \Big 1.8em \Bigl 1.8em \Bigr 1.8em \Bigm 1.8em
		\bigg 2.4em \biggl 2.4em \biggr 2.4em`)

	// alphabets has the letters of each font command. Browsers know no variant but upright, so each is a character of its own.
	alphabets = map[string]map[string]string{
		`\mathbb`:  table(`E 𝔼 N ℕ P ℙ R ℝ Z ℤ`),
		`\mathbf`:  table(`1 𝟏 E 𝐄 P 𝐏`),
		`\mathcal`: table(`A 𝒜 C 𝒞 E ℰ F ℱ G 𝒢 K 𝒦 L ℒ M ℳ S 𝒮`),
	}
)
