/** One value over time. Floating point places the dots; every label is the number as written. */

import type { VNode } from "preact";
import type { Series } from "./fhir";

const BOX = { left: 8, right: 372, top: 26, bottom: 146 };

function scale(values: number[], from: number, to: number): (value: number) => number {
  const [low, high] = [values.reduce((a, b) => Math.min(a, b)), values.reduce((a, b) => Math.max(a, b))];
  return (value) => from + (to - from) * (high === low ? 0.5 : (value - low) / (high - low));
}

export function Plot({ series }: { series: Series }): VNode | null {
  const points = series.readings
    .map((reading) => ({ ...reading, time: Date.parse(reading.date), amount: Number(reading.value) }))
    .filter(({ time, amount }) => Number.isFinite(time) && Number.isFinite(amount));
  if (points.length < 2) return null;
  const x = scale(
    points.map(({ time }) => time),
    BOX.left,
    BOX.right,
  );
  const y = scale(
    points.map(({ amount }) => amount),
    BOX.bottom,
    BOX.top,
  );
  const sorted = points.toSorted((a, b) => a.amount - b.amount);
  return (
    <svg class="plot" viewBox="0 0 380 190" role="img" aria-label={`${series.name} over time`}>
      {[...sorted.slice(0, 1), ...sorted.slice(-1)].map(({ amount, shown }, highest) => (
        <g>
          <line x1={BOX.left} x2={BOX.right} y1={y(amount)} y2={y(amount)} />
          {/* Beside the line there would be no room for a long decimal. */}
          <text x={BOX.left} y={y(amount) + (highest ? -9 : 19)}>
            {shown}
          </text>
        </g>
      ))}
      <polyline points={points.map(({ time, amount }) => `${x(time)},${y(amount)}`).join(" ")} />
      {points.map(({ time, amount, shown, date }) => (
        <circle cx={x(time)} cy={y(amount)} r="4">
          <title>{`${date.slice(0, 10)}: ${shown}`}</title>
        </circle>
      ))}
      <text x={BOX.left} y="186">
        {points[0]?.date.slice(0, 10)}
      </text>
      <text x={BOX.right} y="186" text-anchor="end">
        {points.at(-1)?.date.slice(0, 10)}
      </text>
    </svg>
  );
}
