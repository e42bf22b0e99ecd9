import { TriangleAlert } from 'lucide-react';
import { Fragment, useState } from 'react';
import type { Inspection } from '../../engine/views/inspection';
import { FunctionLink, PlaceLink } from '../controls/function-link';
import { useStore } from '../store';

export function Facts({ facts }: Pick<Inspection, 'facts'>) {
  return (
    <dl className="facts">
      {facts.map(([label, value]) => (
        <Fragment key={label}>
          <dt>{label}</dt>
          <dd>
            {value.split(/(?<=\/)/).map((part, index) => (
              <Fragment key={index}>
                {index > 0 && <wbr />}
                {part}
              </Fragment>
            ))}
          </dd>
        </Fragment>
      ))}
    </dl>
  );
}

export function LinkSummary({ link }: { link: NonNullable<Inspection['link']> }) {
  return (
    <section className="link-summary" data-narrow={link.isNarrow || undefined}>
      <h3>
        Link <strong>{link.label}</strong> <span>{link.bandwidth}</span>
      </h3>
      <p className="muted">
        {link.ends.map((end) => (
          <span key={end.id}>
            <FunctionLink to={end} /> can do {end.most}.{' '}
          </span>
        ))}
      </p>
      {link.note && (
        <p className="link-note">
          {link.isNarrow && <TriangleAlert size={12} />} {link.note}
        </p>
      )}
    </section>
  );
}

export function Ranges({ ranges }: Pick<Inspection, 'ranges'>) {
  return (
    <section>
      <h3>Address ranges</h3>
      <table className="ranges">
        <tbody>
          {ranges.map(({ title, kind, place, size, target, note }, index) => (
            <Fragment key={index}>
              <tr>
                <th scope="row">{title}</th>
                <td className="muted">{kind}</td>
                <td>
                  {target ? (
                    <PlaceLink
                      to={{ view: 'map', space: target.space, zoom: undefined }}
                      title="Show on the address map"
                      onFollow={() => useStore.setState({ lookup: target.address, pane: 'view' })}
                    >
                      {place}
                    </PlaceLink>
                  ) : (
                    <span className="muted">{place}</span>
                  )}
                </td>
                <td>{size}</td>
              </tr>
              {note && (
                <tr>
                  <td colSpan={4} className="muted range-note">
                    {note}
                  </td>
                </tr>
              )}
            </Fragment>
          ))}
        </tbody>
      </table>
    </section>
  );
}

const FEW = 6;

export function Related({ title, functions }: Inspection['related'][number]) {
  const [showsAll, setShowsAll] = useState(functions.length <= FEW + 1);
  return (
    <section className="related">
      <h3>{title}</h3>
      <ul>
        {(showsAll ? functions : functions.slice(0, FEW)).map((each) => (
          <li key={each.id} className="clip">
            <FunctionLink to={each} /> {each.name}
          </li>
        ))}
      </ul>
      {!showsAll && <button onClick={() => setShowsAll(true)}>Show all {functions.length}</button>}
    </section>
  );
}

export function Lines({ title, lines }: { title: string; lines: string[] }) {
  return (
    lines.length > 0 && (
      <section>
        <h3>{title}</h3>
        <pre className="mono">{lines.join('\n')}</pre>
      </section>
    )
  );
}
