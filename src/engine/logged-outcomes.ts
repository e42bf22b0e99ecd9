import type { Facts } from '../pci/machine';
import { counted, formatSize } from '../pci/numbers';
import { resourceTitle } from './resources';

/** What was still wrong with a function when its log ended, in sentences. */
export function loggedOutcomesOf({ failures = [], errorReports = [] }: Facts): string[] {
  const unmet = failures.map(
    ({ resource, size }) => `${resourceTitle(resource)}${size ? ` (${formatSize(size)})` : ''}`,
  );
  const errors = (['fatal', 'non-fatal', 'correctable'] as const).flatMap((severity) => {
    const count = errorReports.reduce((sum, report) => sum + (report.severity === severity ? report.count : 0), 0);
    return count > 0 ? [counted(count, `${severity} error`)] : [];
  });
  const outcomes = [
    unmet.length > 0 && `The log ends with no room found for: ${unmet.join(', ')}.`,
    errors.length > 0 && `The log reports ${errors.join(', ')}.`,
  ];
  return outcomes.filter((each) => each !== false);
}
