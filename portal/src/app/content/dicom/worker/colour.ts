/** A colour frame as RGBA. */

import type { Elements } from "./Elements";
import { tableOf } from "./lookup";
import type { Samples } from "./samples";

/** One colour of a pixel, from 0 to 255. */
type Channel = (pixel: number) => number;
type Channels = [Channel, Channel, Channel];

function paletteChannels(elements: Elements, { layout, at }: Samples): Channels {
  function channel(colour: "Red" | "Green" | "Blue"): Channel {
    const name = `${colour}PaletteColorLookupTable` as const;
    const { map, ceiling } = tableOf(elements, `${name}Descriptor`, `${name}Data`, layout.isSigned);
    return (pixel) => (map(at(pixel)) * 255) / ceiling;
  }

  return [channel("Red"), channel("Green"), channel("Blue")];
}

function storedChannels({ layout, at }: Samples): Channels {
  const scale = 255 / (2 ** layout.bitsStored - 1);
  const [pixelStep, colourStep] = layout.isPlanar ? [1, layout.columns * layout.rows] : [3, 1];
  function channel(colour: number): Channel {
    return (pixel) => at(pixel * pixelStep + colour * colourStep) * scale;
  }

  return [channel(0), channel(1), channel(2)];
}

function fromYCbCr([y, cb, cr]: Channels): Channels {
  return [
    (pixel) => y(pixel) + 1.402 * (cr(pixel) - 128),
    (pixel) => y(pixel) - 0.344136 * (cb(pixel) - 128) - 0.714136 * (cr(pixel) - 128),
    (pixel) => y(pixel) + 1.772 * (cb(pixel) - 128),
  ];
}

function channelsOf(elements: Elements, samples: Samples): Channels {
  const { photometric } = samples.layout;
  if (photometric === "PALETTE COLOR") return paletteChannels(elements, samples);

  // JPEG 2000's decoder has already undone YBR_RCT and YBR_ICT.
  return photometric.startsWith("YBR_FULL") ? fromYCbCr(storedChannels(samples)) : storedChannels(samples);
}

export function paintColour(elements: Elements, samples: Samples): Uint8ClampedArray<ArrayBuffer> {
  const [red, green, blue] = channelsOf(elements, samples);
  const pixels = samples.layout.columns * samples.layout.rows;

  const rgba = new Uint8ClampedArray(pixels * 4).fill(255);
  for (let pixel = 0; pixel < pixels; pixel++) {
    rgba[pixel * 4] = red(pixel);
    rgba[pixel * 4 + 1] = green(pixel);
    rgba[pixel * 4 + 2] = blue(pixel);
  }

  return rgba;
}
