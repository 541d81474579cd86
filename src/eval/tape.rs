//! The compiled form of a circuit: instructions on a few reused slots.

use bumpalo::Bump;

use crate::circuit::{Circuit, Gate, Node};
use crate::error::Result;
use crate::ring::Ring;

/// Shorter sums are cheaper gate by gate.
const SHORTEST_SUM: u32 = 4;

const NO_SLOT: u32 = u32::MAX;

/// The first field is a slot: the target, or for `Output` the source. A target may also be an
/// operand, so whoever runs a tape reads before writing.
#[derive(Clone, Copy, Debug)]
pub(super) enum Instruction {
    Input(u32, u32),
    Constant(u32, u32),
    Add(u32, u32, u32),
    Sub(u32, u32, u32),
    Mul(u32, u32, u32),
    /// A fused sum, by its index.
    Sum(u32, u32),
    Output(u32, u32),
}

/// The operands of a fused sum. Each pair is what is added, then what is subtracted.
pub(super) struct Sum<'t> {
    pub(super) products: [&'t [[u32; 2]]; 2],
    pub(super) singles: [&'t [u32]; 2],
}

#[derive(Debug, Default)]
pub(crate) struct Tape {
    pub(super) instructions: Vec<Instruction>,
    /// Where the four operand lists of each fused sum start, and where the last one ends.
    sums: Vec<[u32; 5]>,
    operands: Vec<u32>,
    pub(super) slots: usize,
    pub(super) outputs: usize,
}

impl Tape {
    /// Fuses sums of up to `longest_sum` terms, and gives a slot back after its last use.
    pub(crate) fn compile(circuit: &Circuit, longest_sum: u32) -> Tape {
        let uses = circuit.uses();
        let absorbed = absorbed_gates(&circuit.gates, &uses, longest_sum);
        let mut outputs: Vec<(Node, u32)> = circuit.outputs.entries().copied().zip(0..).collect();
        outputs.sort_unstable();
        let mut compiler = Compiler {
            gates: &circuit.gates,
            tape: Tape { outputs: outputs.len(), ..Tape::default() },
            slot_of: vec![NO_SLOT; uses.len()],
            uses,
            free: Vec::new(),
        };
        let mut outputs = outputs.into_iter().peekable();
        let mut scratch = Bump::new();
        for (node, gate) in (0..).map(Node).zip(&circuit.gates) {
            if let Some([a, b]) = gate.pair().filter(|_| !absorbed[node.index()]) {
                if absorbed[a.index()] || absorbed[b.index()] {
                    scratch.reset();
                    compiler.fused_sum(node, &absorbed, &scratch);
                } else {
                    compiler.binary(node, a, b);
                }
            }
            while let Some((_, index)) = outputs.next_if(|(root, _)| *root == node) {
                let slot = compiler.load(node);
                compiler.tape.instructions.push(Instruction::Output(slot, index));
                compiler.release(node);
            }
        }
        compiler.tape
    }

    #[inline]
    pub(super) fn sum(&self, index: u32) -> Sum<'_> {
        let bounds = self.sums[index as usize];
        let list = |i: usize| &self.operands[bounds[i] as usize..bounds[i + 1] as usize];
        Sum { products: [list(0).as_chunks().0, list(1).as_chunks().0], singles: [list(2), list(3)] }
    }

    /// The entries at one point of any ring.
    pub(crate) fn run<R: Ring>(
        &self,
        ring: &R,
        constants: &[R::Element],
        point: &[R::Element],
    ) -> Result<Vec<R::Element>> {
        let mut slots = vec![ring.zero(); self.slots];
        let mut outputs = vec![ring.zero(); self.outputs];
        for stretch in self.instructions.chunks(1024) {
            for instruction in stretch {
                let at = |slot: u32| &slots[slot as usize];
                let (target, value) = match *instruction {
                    Instruction::Input(target, i) => (target, point[i as usize].clone()),
                    Instruction::Constant(target, i) => (target, constants[i as usize].clone()),
                    Instruction::Add(target, a, b) => (target, ring.add(at(a), at(b))),
                    Instruction::Sub(target, a, b) => (target, ring.sub(at(a), at(b))),
                    Instruction::Mul(target, a, b) => (target, ring.mul(at(a), at(b))),
                    Instruction::Sum(target, i) => (target, self.sum(i).value(ring, &slots)),
                    Instruction::Output(source, i) => {
                        outputs[i as usize] = at(source).clone();
                        continue;
                    }
                };
                slots[target as usize] = value;
            }
            ring.status()?;
        }
        Ok(outputs)
    }
}

impl Sum<'_> {
    fn value<R: Ring>(&self, ring: &R, slots: &[R::Element]) -> R::Element {
        let at = |slot: &u32| &slots[*slot as usize];
        let side = |sign: usize| {
            let (products, singles) = (self.products[sign], self.singles[sign]);
            let dot = (!products.is_empty()).then(|| ring.dot(products.iter().map(|[a, b]| (at(a), at(b)))));
            let sum = (!singles.is_empty()).then(|| ring.sum(singles.iter().map(at)));
            dot.into_iter().chain(sum).reduce(|dot, sum| ring.add(&dot, &sum))
        };
        let added = side(0).unwrap_or_else(|| ring.zero());
        match side(1) {
            Some(subtracted) => ring.sub(&added, &subtracted),
            None => added,
        }
    }
}

/// Marks the sums and products that only one sum needs, and that will be computed as part of it.
fn absorbed_gates(gates: &[Gate], uses: &[u32], longest_sum: u32) -> Vec<bool> {
    // How many terms a gate brings to the sum that absorbs it; 0 if none may.
    let mut terms = vec![0u32; gates.len()];
    let brought = |terms: &[u32], a: Node, b: Node| terms[a.index()].max(1) + terms[b.index()].max(1);
    for (index, gate) in gates.iter().enumerate().filter(|(index, _)| uses[*index] == 1) {
        terms[index] = match *gate {
            Gate::Add(a, b) | Gate::Sub(a, b) => {
                Some(brought(&terms, a, b)).filter(|&n| n <= longest_sum / 2).unwrap_or(0)
            }
            Gate::Mul(..) => 1,
            Gate::Variable(_) | Gate::Constant(_) => 0,
        };
    }
    let mut absorbed = vec![false; gates.len()];
    for (index, gate) in gates.iter().enumerate().rev() {
        if let Gate::Add(a, b) | Gate::Sub(a, b) = *gate
            && (absorbed[index] || brought(&terms, a, b) >= SHORTEST_SUM)
        {
            [a, b].into_iter().for_each(|operand| absorbed[operand.index()] = terms[operand.index()] > 0);
        }
    }
    absorbed
}

struct Compiler<'c> {
    gates: &'c [Gate],
    tape: Tape,
    /// The uses that are still to come.
    uses: Vec<u32>,
    slot_of: Vec<u32>,
    /// The slot freed last is taken first, while it is in the cache.
    free: Vec<u32>,
}

impl Compiler<'_> {
    fn allocate(&mut self, node: Node) -> u32 {
        let slot = self.free.pop().unwrap_or(self.tape.slots as u32);
        self.tape.slots = self.tape.slots.max(slot as usize + 1);
        self.slot_of[node.index()] = slot;
        slot
    }

    /// The slot of an operand. A variable or a constant gets one only when it is first needed.
    fn load(&mut self, node: Node) -> u32 {
        if self.slot_of[node.index()] == NO_SLOT {
            let slot = self.allocate(node);
            self.tape.instructions.push(match self.gates[node.index()] {
                Gate::Variable(i) => Instruction::Input(slot, i),
                Gate::Constant(i) => Instruction::Constant(slot, i),
                _ => unreachable!("operands are compiled before their gates"),
            });
        }
        self.slot_of[node.index()]
    }

    fn release(&mut self, node: Node) {
        self.uses[node.index()] -= 1;
        if self.uses[node.index()] == 0 {
            self.free.push(self.slot_of[node.index()]);
        }
    }

    fn binary(&mut self, node: Node, a: Node, b: Node) {
        let (left, right) = (self.load(a), self.load(b));
        self.release(a);
        self.release(b);
        let target = self.allocate(node);
        self.tape.instructions.push(match self.gates[node.index()] {
            Gate::Add(..) => Instruction::Add(target, left, right),
            Gate::Sub(..) => Instruction::Sub(target, left, right),
            _ => Instruction::Mul(target, left, right),
        });
    }

    fn fused_sum(&mut self, root: Node, absorbed: &[bool], scratch: &Bump) {
        let mut lists: [_; 4] = std::array::from_fn(|_| bumpalo::collections::Vec::new_in(scratch));
        let mut pending = bumpalo::vec![in scratch; (root, 0)];
        while let Some((node, sign)) = pending.pop() {
            match self.gates[node.index()] {
                _ if node != root && !absorbed[node.index()] => lists[2 + sign].push(node),
                Gate::Add(a, b) => pending.extend([(b, sign), (a, sign)]),
                Gate::Sub(a, b) => pending.extend([(b, 1 - sign), (a, sign)]),
                product => lists[sign].extend(product.operands()),
            }
        }
        let mut bounds = [self.tape.operands.len() as u32; 5];
        for (list, end) in lists.iter().zip(&mut bounds[1..]) {
            for &operand in list {
                let slot = self.load(operand);
                self.tape.operands.push(slot);
            }
            *end = self.tape.operands.len() as u32;
        }
        lists.iter().flatten().for_each(|&operand| self.release(operand));
        let target = self.allocate(root);
        self.tape.instructions.push(Instruction::Sum(target, self.tape.sums.len() as u32));
        self.tape.sums.push(bounds);
    }
}
