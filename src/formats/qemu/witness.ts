/** Output from a running machine, which says more than the command line beside it. */
const WITNESS =
  /^(?:(?:IOMMU [Gg]roup \d+:? +)?(?:[\da-f]{4,}:)?[\da-f]{2}:[01][\da-f]\.[0-7] +["\w]|Slot:\s+[\da-f]|-[+-]?\[[\da-f]{4}:[\da-f]{2}\]-|PciBus: |[\da-f]+-[\da-f]+ : PCI Bus)|^(?!#).*\bpci(?:_bus|eport)? [\da-f]{4}:[\da-f]{2}[: ]/;

export const holdsWitness = (lines: readonly string[]) => lines.some((line) => WITNESS.test(line));
