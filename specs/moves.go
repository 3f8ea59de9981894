package specs

import "github.com/popbound/popbound/internal/ruletext"

// Moves implements [ruletext.Mover].
func (m *roleMachine) Moves() []ruletext.Move {
	var moves []ruletext.Move
	for from, role := range m.roles {
		for _, rules := range role.rules {
			for _, rule := range rules {
				if to := rule.become.source.index; to != from {
					moves = append(moves, ruletext.Move{Rule: rule.source.index, From: from, To: to})
				}
			}
		}
	}
	return moves
}

// Moves implements [ruletext.Mover].
func (t *table) Moves() []ruletext.Move {
	var moves []ruletext.Move
	for rule, line := range t.lines {
		before, after := line.sides()
		for i, from := range before {
			if to := after[i]; to != from {
				moves = append(moves, ruletext.Move{Rule: rule, From: int(from), To: int(to)})
			}
		}
	}
	return moves
}
