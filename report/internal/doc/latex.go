package doc

import (
	"fmt"
	"math"
	"strings"
	"unicode/utf8"

	"github.com/popbound/popbound/report/internal/tex"
)

// latexHead needs only what every LaTeX has. That rules out the T1 encoding,
// whose fonts come in another package, and booktabs and pgf.
const latexHead = `\documentclass[10pt]{article}
\usepackage[utf8]{inputenc}
\usepackage{array,longtable,graphicx}
\usepackage[a4paper,margin=25mm]{geometry}
\renewcommand{\labelitemi}{\ensuremath{\bullet}}
\renewcommand{\arraystretch}{1.15}
\ifdefined\pdfextension\newcommand{\pdfpaint}{\pdfextension literal}\else
\ifdefined\pdfliteral\let\pdfpaint\pdfliteral\else\newcommand{\pdfpaint}[1]{\special{pdf:literal #1}}\fi\fi
\newsavebox{\fitbox}
\newcommand{\fitwidth}[2]{\sbox{\fitbox}{#2}\ifdim\wd\fitbox>#1\resizebox{#1}{!}{\usebox{\fitbox}}\else\usebox{\fitbox}\fi}
\newcolumntype{L}[1]{>{\raggedright\arraybackslash\hspace{0pt}}p{\dimexpr#1\linewidth-2\tabcolsep\relax}}
\setlength{\parindent}{0pt}
\setlength{\parskip}{5pt}
\setlength{\LTleft}{0pt}
\setlength{\LTpre}{4pt}
\setlength{\LTpost}{4pt}
\makeatletter\@beginparpenalty=10000\makeatother
\sloppy
\raggedbottom
`

// textWidth and textHeight are the room for a figure, in points.
const textWidth, textHeight = 455, 600

// LaTeX returns a document for pdflatex.
func (d *Document) LaTeX() string {
	var b strings.Builder
	fmt.Fprintf(&b, "\\begin{document}\n{\\LARGE\\bfseries\\raggedright %s\\par}\n", tex.Escape(d.Title))
	for _, k := range d.blocks {
		b.WriteString("\n")
		switch text := tex.Escape(k.text); {
		case k.heading > 0:
			fmt.Fprintf(&b, "\\%ssection*{%s}\n", strings.Repeat("sub", k.heading-1), text)
		case k.code:
			fmt.Fprintf(&b, "{\\small\\ttfamily\\raggedright %s\\par}\n", text)
		case k.prominent:
			fmt.Fprintf(&b, "\\begin{quote}\\large %s\\end{quote}\n", text)
		case k.items != nil:
			kind := map[bool]string{true: "enumerate", false: "itemize"}[k.ordered]
			fmt.Fprintf(&b, "\\vspace{-\\parskip}\\begin{%s}\\setlength{\\itemsep}{0pt}\\setlength{\\parskip}{0pt}\n", kind)
			for _, item := range k.items {
				b.WriteString(`\item ` + tex.Escape(item) + "\n")
			}
			fmt.Fprintf(&b, "\\end{%s}\n", kind)
		case k.rows != nil:
			latexTable(&b, k.rows)
		case k.figure != nil:
			p := k.figure.Picture
			scale := min(1.2, textWidth/p.Width.Points(), textHeight/p.Height.Points())
			fmt.Fprintf(&b, "\\begin{minipage}{\\linewidth}\n\\resizebox{%.1fpt}{!}{%s}\\par\\smallskip\n{\\small %s\\par}\n\\end{minipage}\\par\\medskip\n",
				float64(scale*p.Width.Points())-1, p.LaTeX(), tex.Escape(k.figure.Caption))
		case k.lead != "":
			fmt.Fprintf(&b, "\\textbf{%s} %s\n", tex.Escape(k.lead), text)
		default:
			b.WriteString(text + "\n")
		}
	}
	return latexHead + tex.Declarations(b.String()) + b.String() + "\n\\end{document}\n"
}

// columnShares gives each column the width of its longest cell, and narrows the
// widest until the table fits the line.
func columnShares(rows [][]string) []float64 {
	const lineLength, padding = 90, 3 // in characters
	shares := make([]float64, len(rows[0]))
	for limit := 1.0; ; limit *= 0.95 {
		total := 0.0
		for i := range shares {
			shares[i] = 0
			for _, row := range rows {
				shares[i] = max(shares[i], min(limit, float64(utf8.RuneCountInString(row[i])+padding)/lineLength))
			}
			total += shares[i]
		}
		if total <= 1 {
			return shares
		}
	}
}

func latexTable(b *strings.Builder, rows [][]string) {
	b.WriteString(`{\small\begin{longtable}{`)
	for _, share := range columnShares(rows) {
		fmt.Fprintf(b, "L{%.3f}", math.Floor(share*1000)/1000)
	}
	b.WriteString("}\n\\hline\n")
	for i, row := range rows {
		cells := make([]string, len(row))
		for j, cell := range row {
			cells[j] = tex.Escape(cell)
		}
		// A short table stays on one page.
		end := ` \\`
		if len(rows) <= 12 || i == len(rows)-1 {
			end += "*"
		}
		if b.WriteString(strings.Join(cells, " & ") + end + "\n"); i == 0 {
			b.WriteString("\\hline\\endhead\n")
		}
	}
	b.WriteString("\\hline\n\\end{longtable}}\n")
}
