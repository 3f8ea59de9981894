package census

// frontier has the mass of the places with one number of calls.
type frontier struct {
	// mass is indexed by id.
	mass []Mass
	// byHeight lists each configuration that has mass, once.
	byHeight [][]id
}

// fit makes room for the configurations that a chain has gained.
func (p *frontier) fit(c *chain) {
	for x := len(p.mass); x < len(c.height); x++ {
		p.mass = append(p.mass, 0)
		for len(p.byHeight) <= int(c.height[x]) {
			p.byHeight = append(p.byHeight, nil)
		}
	}
}

func (p *frontier) add(c *chain, x id, m Mass) {
	if p.mass[x] == 0 && m > 0 {
		height := c.height[x]
		p.byHeight[height] = append(p.byHeight[height], x)
	}
	p.mass[x] += m
}

// take removes the mass of a configuration that has left its list.
func (p *frontier) take(x id) Mass {
	m := p.mass[x]
	p.mass[x] = 0
	return m
}
