/** One test in one unit, over time. Every label is a value as it was written. */

import type { VNode } from "preact";
import { text } from "../../text";
import { isFlagged } from "./marks";
import { dayWords } from "./parts";
import type { Point, Series } from "./series";

const [WIDTH, HEIGHT] = [320, 126];
const BOX = { left: 8, right: WIDTH - 8, top: 20, bottom: 88 };
/** Beyond this, plain dots would only thicken the line. */
const MAX_DOTS = 80;

type Scale = (value: number) => number;

function scale(values: number[], from: number, to: number): Scale {
  const [low, high] = [values.reduce((a, b) => Math.min(a, b)), values.reduce((a, b) => Math.max(a, b))];
  return (value) => Math.round(10 * (from + (to - from) * (high === low ? 0.5 : (value - low) / (high - low)))) / 10;
}

function isPreliminary({ reading }: Point): boolean {
  return reading.status === "preliminary";
}

/** A flagged value differs by its shape, and a preliminary one by being hollow. */
function Dot({ point, x, y }: { point: Point; x: number; y: number }): VNode {
  const { date, value, flag } = point.reading;
  const title = (
    <title>
      {[`${dayWords(date)}: ${value}`, flag, isPreliminary(point) && text.chart.statuses.preliminary]
        .filter(Boolean)
        .join(", ")}
    </title>
  );
  const kind = isPreliminary(point) ? "dot hollow" : "dot";
  return isFlagged(point.reading) ? (
    <path class={`${kind} flagged`} d={`M${x} ${y - 5}l5 5l-5 5l-5 -5z`}>
      {title}
    </path>
  ) : (
    <circle class={kind} cx={x} cy={y} r="3">
      {title}
    </circle>
  );
}

function legend({ points, band }: Series): string {
  const keys = [
    band && text.chart.results.shaded(band.written),
    points.some(({ reading }) => isFlagged(reading)) && text.chart.results.diamond,
    points.some(isPreliminary) && text.chart.results.hollow,
  ];
  return keys.filter(Boolean).join(" · ");
}

export function Plot({ name, series }: { name: string; series: Series }): VNode {
  const { points, band, unit } = series;
  const [oldest, newest] = [points[0], points.at(-1) ?? points[0]];
  const lowest = points.reduce((best, point) => (point.amount < best.amount ? point : best));
  const highest = points.reduce((best, point) => (point.amount > best.amount ? point : best));

  const x = scale([oldest.time, newest.time], BOX.left, BOX.right);
  const y = scale(
    [lowest.amount, highest.amount, band?.low ?? lowest.amount, band?.high ?? highest.amount],
    BOX.bottom,
    BOX.top,
  );
  const [bandTop, bandBottom] = [
    band?.high === undefined ? BOX.top - 6 : y(band.high),
    band?.low === undefined ? BOX.bottom + 6 : y(band.low),
  ];

  const isMarked = (point: Point): boolean =>
    points.length <= MAX_DOTS || isFlagged(point.reading) || isPreliminary(point);
  const label = (point: Point, shift: number): VNode => {
    const side = x(point.time) < WIDTH / 3 ? "start" : x(point.time) > (WIDTH * 2) / 3 ? "end" : "middle";
    return (
      <text class="extreme" x={x(point.time)} y={y(point.amount) + shift} text-anchor={side}>
        {point.reading.value}
      </text>
    );
  };

  return (
    <figure>
      <svg class="trend" viewBox={`0 0 ${WIDTH} ${HEIGHT}`} role="img" aria-label={text.chart.results.plot(name, unit)}>
        {band && <rect x="0" y={bandTop} width={WIDTH} height={Math.max(1, bandBottom - bandTop)} />}
        <polyline points={points.map(({ time, amount }) => `${x(time)},${y(amount)}`).join(" ")} />
        {points.filter(isMarked).map((point) => (
          <Dot point={point} x={x(point.time)} y={y(point.amount)} />
        ))}
        {label(highest, -8)}
        {lowest !== highest && label(lowest, 17)}
        <text x="0" y={HEIGHT - 3}>
          {dayWords(oldest.reading.date)}
        </text>
        <text x={WIDTH} y={HEIGHT - 3} text-anchor="end">
          {dayWords(newest.reading.date)}
        </text>
      </svg>
      {legend(series) && <figcaption class="quiet">{legend(series)}</figcaption>}
    </figure>
  );
}
