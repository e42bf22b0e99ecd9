import { Check, CircleHelp, CornerDownLeft, CornerRightUp, Minus, MoveUp, X } from 'lucide-react';
import type { Route } from '../../engine/paths/route';
import { DISTANCES } from '../../engine/paths/terms';
import { CategoryIcon } from '../controls/category-icon';
import { PlaceLink } from '../controls/function-link';

const ICONS = {
  direct: CornerDownLeft,
  redirected: CornerRightUp,
  root: MoveUp,
  unknown: CircleHelp,
  holds: Check,
  broken: X,
  unsupported: Minus,
};

function Outcome({ outcome, children }: { outcome: keyof typeof ICONS; children: string }) {
  const Icon = ICONS[outcome];
  return (
    <span className="path-outcome" data-outcome={outcome}>
      <Icon size={13} aria-hidden /> {children}
    </span>
  );
}

export function RouteDetails({ route }: { route: Route }) {
  const { hops, distance, narrowest, throughput, traffic, features } = route;
  const [there, back] = traffic;
  const isUneven = hops.some(({ link }) => link?.encoded !== undefined && link.encoded !== narrowest?.encoded);
  return (
    <>
      <div className="route-facts">
        <h2>
          {throughput.headline}{' '}
          {distance && (
            <small>
              <span data-distance={distance}>{distance}</span> {DISTANCES[distance]}
            </small>
          )}
        </h2>
        <p className="muted">{throughput.detail}</p>
        {(there?.text === back?.text ? traffic.slice(0, 1) : traffic).map(({ direction, outcome, text }) => (
          <div key={direction}>
            <h3>Peer traffic, {there?.text === back?.text ? 'either way' : direction}</h3>
            <Outcome outcome={outcome}>{text}</Outcome>
          </div>
        ))}
        {features.map(({ end, features: own }) => (
          <div key={end.id}>
            <h3>Features, {end.address} to the CPU</h3>
            <dl>
              {own.map(({ name, outcome, text }) => (
                <div key={name}>
                  <dt>{name}</dt>
                  <dd>
                    <Outcome outcome={outcome}>{text}</Outcome>
                  </dd>
                </div>
              ))}
            </dl>
          </div>
        ))}
      </div>
      <ol className="route-hops" aria-label={route.title}>
        {hops.map(({ id, address, name, category, role, link }, index) => (
          <li key={index} data-category={category}>
            <p title={name}>
              <CategoryIcon category={category} />
              <PlaceLink to={{ view: 'topology', selection: id, section: undefined }}>{address}</PlaceLink>
              <span className="clip">
                {category === 'bridge' ? (role ?? name) : [name, role].filter(Boolean).join(', ')}
              </span>
              {there?.outcome === 'redirected' && there.decider === id && <b>ACS redirects</b>}
            </p>
            {link && (
              <p className="route-link">
                {link.label}
                {link.couldBe && `, could be ${link.couldBe}`}{' '}
                {isUneven && link.encoded === narrowest?.encoded && <b>narrowest</b>}
              </p>
            )}
          </li>
        ))}
      </ol>
    </>
  );
}
