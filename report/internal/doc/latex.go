package doc

import (
	"fmt"
	"strings"

	"github.com/popbound/popbound/report/internal/tex"
)

// latexPackages are in every LaTeX. That rules out the T1 encoding, whose fonts come in another package, and booktabs and pgf.
const latexPackages = `\usepackage{amsmath,amssymb,amsthm,array,graphicx,longtable}`

// latexHead gives a tall figure that does not fit in its place a page of its own. At the top of the next page it would
// push a table, which stays in its place and cannot break, into the bottom margin.
const latexHead = `\documentclass[10pt]{article}
` + latexPackages + `
\usepackage[a4paper,margin=28mm]{geometry}
\raggedbottom
\renewcommand{\floatpagefraction}{.5}
\begin{document}
`

// latexSetup starts the group that holds the whole text, so that its settings end with it. PREFIX starts each name
// that it defines, and WITHIN is the counter that restarts the numbers of the statements.
// The macro fit scales a box down to a width. The macro display does so for a formula that is a little
// too wide, and breaks a longer one into lines. The macro ifnarrow tells a column from a page.
const latexSetup = `\begingroup
\theoremstyle{plain}
\newtheorem{PREFIXTheorem}{Theorem}WITHIN
\newtheorem{PREFIXLemma}[PREFIXTheorem]{Lemma}
\newtheorem{PREFIXCorollary}[PREFIXTheorem]{Corollary}
\theoremstyle{definition}
\newtheorem{PREFIXDefinition}[PREFIXTheorem]{Definition}
\newtheorem{PREFIXRemark}[PREFIXTheorem]{Remark}
\ifdefined\pdfextension\newcommand{\PREFIXpaint}{\pdfextension literal}\else
\ifdefined\pdfliteral\let\PREFIXpaint\pdfliteral\else\newcommand{\PREFIXpaint}[1]{\special{pdf:literal #1}}\fi\fi
\newsavebox{\PREFIXbox}
\newcommand{\PREFIXfit}[2]{\sbox{\PREFIXbox}{#2}%
  \ifdim\wd\PREFIXbox>#1\resizebox{#1}{!}{\usebox{\PREFIXbox}}\else\usebox{\PREFIXbox}\fi}
\newcommand{\PREFIXifnarrow}{\ifdim\linewidth<32em\relax\expandafter\PREFIXfirst\else\expandafter\PREFIXsecond\fi}
\newcommand{\PREFIXfirst}[2]{#1}\newcommand{\PREFIXsecond}[2]{#2}
\newcommand{\PREFIXdisplay}[1]{\sbox{\PREFIXbox}{$\displaystyle #1$}%
  \ifdim\wd\PREFIXbox>1.15\linewidth\parbox{\linewidth}{\centering\let\left\relax\let\right\relax
    \let\bigl\relax\let\bigr\relax\def\qquad{\penalty-500\hskip2em}$\displaystyle #1$}%
  \else\PREFIXfit{\linewidth}{$\displaystyle #1$}\fi}
\newenvironment{PREFIXlist}{\begin{list}{$\bullet$}{\setlength{\leftmargin}{2.2em}\setlength{\labelwidth}{1.7em}%
  \setlength{\labelsep}{.5em}\setlength{\topsep}{3pt}\setlength{\itemsep}{2pt}\setlength{\parsep}{0pt}}}{\end{list}}
\renewcommand{\arraystretch}{1.15}
\sloppy
`

const fragmentHead = `%% A report by popbound, to \input in a paper. It is one \section. The preamble needs
%%   %s
%% Each label starts with %q, and each macro with %q.
%% The BibTeX entries stand at the end.
`

// textWidth and textHeight are the most room for a figure, in points, and maxScale keeps its letters near the text's size.
const (
	textWidth, textHeight = 435, 520
	maxScale              = 1.1
)

// maxPageShare is the share of a page's height that a picture may take. It leaves room for a long caption in a paper with small pages.
const maxPageShare = 0.8

// latexWriter builds a document, or a fragment of one.
type latexWriter struct {
	strings.Builder
	*index
	// labels starts each label, cites each cite key, and macros each macro and environment.
	labels, cites, macros string
	// depth is 1 if the sections are subsections of a paper.
	depth int
}

func (w *latexWriter) isFragment() bool { return w.depth > 0 }

// LaTeX returns a document for pdflatex.
func (d *Document) LaTeX() string {
	w := &latexWriter{index: d.index(), macros: macroPrefix("")}
	w.WriteString(latexHead)
	fmt.Fprintf(&w.Builder, "\\begin{center}\\LARGE %s\\end{center}\n", tex.Escape(d.Title))
	w.body(d, "")
	if w.cited != nil {
		w.WriteString("\n\\begin{thebibliography}{9}\n")
		for _, s := range w.cited {
			fmt.Fprintf(&w.Builder, "\\bibitem{%s} %s\n", s.Key, w.text(s.entry()))
		}
		w.WriteString("\\end{thebibliography}\n")
	}
	w.WriteString("\\end{document}\n")
	return w.String()
}

// Fragment returns a section to \input. Fragments of different names fit into one paper.
func (d *Document) Fragment(name string) string {
	w := &latexWriter{index: d.index(), labels: labelPrefix(name), cites: citePrefix, macros: macroPrefix(name), depth: 1}
	fmt.Fprintf(&w.Builder, fragmentHead, latexPackages, w.labels, w.macros)
	fmt.Fprintf(&w.Builder, "\\section{%s}%s\n", tex.Escape(d.Title), w.label("report"))
	w.body(d, "[section]")
	for line := range strings.Lines(BibTeX(w.cited)) {
		w.WriteString("% " + line)
	}
	return w.String()
}

func isLetter(r rune) bool { return 'a' <= r && r <= 'z' || 'A' <= r && r <= 'Z' }

// labelPrefix keeps the letters, digits, hyphens and underscores of a name, and gives any other character by its code.
func labelPrefix(name string) string {
	var b strings.Builder
	for _, r := range name {
		if isLetter(r) || strings.ContainsRune("0123456789-_", r) {
			b.WriteRune(r)
		} else {
			fmt.Fprintf(&b, ".%x.", r)
		}
	}
	return b.String() + ":"
}

// macroPrefix spells a name in letters alone, as TeX asks, such that no two names are spelled alike.
// Z, and each byte that is no letter, becomes Z and two letters for its hexadecimal digits.
func macroPrefix(name string) string {
	prefix := []byte("pb")
	for _, c := range []byte(name) {
		if isLetter(rune(c)) && c != 'Z' {
			prefix = append(prefix, c)
		} else {
			prefix = append(prefix, 'Z', 'a'+c/16, 'a'+c%16)
		}
	}
	return string(prefix)
}

func (w *latexWriter) body(d *Document, within string) {
	w.WriteString(strings.NewReplacer("PREFIX", w.macros, "WITHIN", within).Replace(latexSetup))
	w.blocks(d.blocks)
	w.WriteString("\\par\\endgroup\n")
}

func (w *latexWriter) label(label string) string { return `\label{` + w.labels + label + "}" }

// blocks writes each as a paragraph. But a display is a part of the paragraphs around it.
func (w *latexWriter) blocks(blocks []Block) {
	joined := true
	for _, block := range blocks {
		paragraph, _ := block.(Paragraph)
		isDisplay := paragraph.Text.isDisplay()
		_, isList := block.(List)
		if !joined && !isDisplay && !isList {
			w.WriteString("\n")
		}
		w.block(block)
		joined = isDisplay || isList
	}
}

func (w *latexWriter) block(block Block) {
	switch b := block.(type) {
	case Heading:
		w.heading(b)
	case Paragraph:
		w.WriteString(w.text(b.Text) + "\n")
	case Command:
		fmt.Fprintf(&w.Builder, "\\begin{flushleft}\\small\\ttfamily %s\\end{flushleft}\n", tex.Escape(b.Line))
	case List:
		w.list(b)
	case Table:
		w.table(b)
	case Figure:
		w.figure(b)
	case Statement:
		w.environment(w.macros+string(b.Kind), b.Title, w.label(b.Label), b.Body)
	case Proof:
		w.environment("proof", b.Title, "", b.Body)
	}
}

func (w *latexWriter) heading(h Heading) {
	depth := w.depth
	if h.Sub {
		depth++
	}
	command := `\` + strings.Repeat("sub", depth) + "section"
	if h.Label == "" {
		fmt.Fprintf(&w.Builder, "%s*{%s}\n", command, w.text(h.Title))
	} else {
		fmt.Fprintf(&w.Builder, "%s{%s}%s\n", command, w.text(h.Title), w.label(h.Label))
	}
}

func (w *latexWriter) environment(name string, title Text, label string, body []Block) {
	w.WriteString(`\begin{` + name + "}")
	if title != "" {
		w.WriteString("[{" + w.text(title) + "}]")
	}
	if _, isList := body[0].(List); isList {
		label += `\leavevmode` // or the first item would stand beside the head
	}
	w.WriteString(label + "\\relax\n")
	w.blocks(body)
	w.WriteString(`\end{` + name + "}\n")
}

func (w *latexWriter) list(l List) {
	fmt.Fprintf(&w.Builder, "\\begin{%slist}\n", w.macros)
	for _, item := range l.Items {
		mark := `\relax`
		if item.Mark != "" {
			mark = `[\textup{` + tex.Escape(item.Mark) + "}]"
		}
		w.WriteString(`\item` + mark + " " + w.text(item.Text) + "\n")
	}
	fmt.Fprintf(&w.Builder, "\\end{%slist}\n", w.macros)
}

// figure floats if it has a number, and else stays in its place.
func (w *latexWriter) figure(f Figure) {
	width, height := f.Picture.Width.Points(), f.Picture.Height.Points()
	scale := min(maxScale, textWidth/width, textHeight/height)
	drawing := strings.NewReplacer(`\pdfpaint`, `\`+w.macros+"paint", `\fitwidth`, `\`+w.macros+"fit").Replace(f.Picture.LaTeX())
	// The drawing goes into a box first. As an argument, each macro would keep a copy of it, and a large one would fill TeX's memory.
	boxed := fmt.Sprintf("\\begin{lrbox}{\\%sbox}%s\\end{lrbox}", w.macros, drawing)
	picture := fmt.Sprintf(`\resizebox{%.1fpt}{!}{\usebox{\%sbox}}`, scale*width, w.macros)
	picture = fmt.Sprintf(`\%sfit{\linewidth}{%s}`, w.macros, picture)
	picture = fmt.Sprintf(`\%sfit{%.3f\textheight}{%s}`, w.macros, maxPageShare*width/height, picture)
	if f.Label == "" {
		fmt.Fprintf(&w.Builder, "\\begin{center}\\begin{minipage}{\\linewidth}\n%s\n\\centerline{%s}\\smallskip\n\\small %s\n\\end{minipage}\\end{center}\n",
			boxed, picture, w.text(f.Caption))
		return
	}
	fmt.Fprintf(&w.Builder, "\\begin{figure}[!htbp]\\centering\n%s\n%s\n%s\n\\end{figure}\n", boxed, picture, w.caption(f.Label, f.Caption))
}

// caption gives a list of figures the first sentence alone.
func (w *latexWriter) caption(label string, caption Text) string {
	first, _, _ := strings.Cut(string(caption), ". ")
	return `\caption[{` + w.text(Text(first)) + "}]{" + w.text(caption) + "}" + w.label(label)
}

var latexStyles = map[spanKind]string{emphasisOn: `\emph{`, emphasisOff: "}", boldOn: `\textbf{`, boldOff: "}"}

func (w *latexWriter) text(t Text) string {
	var b strings.Builder
	for _, s := range t.spans() {
		switch s.kind {
		case plain:
			b.WriteString(tex.Escape(s.content))
		case formula:
			b.WriteString("$" + s.content + "$")
		case display:
			fmt.Fprintf(&b, `\[\%sdisplay{%s}\]`, w.macros, s.content)
		case code:
			b.WriteString(`\texttt{\upshape\frenchspacing ` + tex.Escape(s.content) + "}")
		case reference:
			fmt.Fprintf(&b, `%s~\ref{%s%s}`, w.targets[s.content].word, w.labels, s.content)
		case citation:
			fmt.Fprintf(&b, `\cite{%s%s}`, w.cites, s.content)
		default:
			b.WriteString(latexStyles[s.kind])
		}
	}
	return b.String()
}
