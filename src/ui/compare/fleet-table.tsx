import type { Fleet } from '../../engine/compare/fleet';
import { counted } from '../../pci/numbers';

const MOST_LISTED = 60;

export function FleetTable({ fleet: { machines } }: { fleet: Fleet }) {
  const odd = machines.filter(({ oddities }) => oddities.length > 0);
  return (
    <>
      <h2>
        {odd.length === 0
          ? `All ${machines.length} machines are alike`
          : `Of ${counted(machines.length, 'machine')}, ${odd.length} ${odd.length === 1 ? 'is' : 'are'} odd`}
      </h2>
      <ul aria-label="Odd machines">
        {odd.map(({ title, oddities }, index) => (
          <li key={index}>
            <p>
              <strong>{title}</strong> <span className="muted">{counted(oddities.length, 'difference')}</span>
            </p>
            <table className="field-changes">
              <tbody>
                {oddities.slice(0, MOST_LISTED).map(({ address, name, what, value, usual }, at) => (
                  <tr key={at}>
                    <th scope="row">
                      <span className="mono">{address}</span> {name}: {what}
                    </th>
                    <td className="mono">
                      <ins>{value}</ins>
                    </td>
                    <td className="muted">
                      usually <span className="mono">{usual}</span>
                    </td>
                  </tr>
                ))}
              </tbody>
            </table>
          </li>
        ))}
      </ul>
    </>
  );
}
