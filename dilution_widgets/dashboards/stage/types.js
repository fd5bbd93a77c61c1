// The data of scenes/primitives/scene.py and scenes/primitives/marks.py, as stage/wire.py sends it.
// Types only.

/**
 * @typedef {object} Scale
 * @property {number} low
 * @property {number} high
 * @property {"linear" | "log" | "asinh"} kind
 * @property {number} unit
 * @property {number} origin
 * @property {string} label
 * @property {[number, string][]} ticks
 * @property {boolean} drawn
 */

/**
 * A value for each item, or the key of a curve on which the items ride.
 * @typedef {number[] | string} Column
 */

/**
 * @template [C=Column]
 * @typedef {object} Mark
 * @property {"curve" | "band" | "dot" | "bar" | "arc" | "text"} kind
 * @property {string} key
 * @property {string} role
 * @property {C} x
 * @property {C} y
 * @property {C} [x2]
 * @property {C} [y2]
 * @property {number[]} size
 * @property {string} across
 * @property {number[]} dash
 * @property {number} opacity
 * @property {boolean} hollow
 * @property {boolean} clipped
 * @property {boolean} clamped
 * @property {boolean} scaled
 * @property {number[]} [rise]
 * @property {string[]} words
 * @property {string} anchor
 * @property {boolean} bold
 * @property {[number, number]} shift
 * @property {string} name
 * @property {string[]} held_by
 */

/**
 * @typedef {object} Handle
 * @property {string} key
 * @property {"atom" | "ring" | "cursor"} kind
 * @property {number} x
 * @property {number} y
 * @property {string} label
 * @property {boolean} chosen
 * @property {boolean} stopped
 */

/** @typedef {{name: string, along: "x" | "y" | "xy", values?: number[], words: string[]}} Reading */
/** @typedef {{readings: Reading[], x: number[], y?: number[]}} Cells */

/**
 * Where the readout is: a pixel across, and one down if the panel has rows.
 * @typedef {{panel: string, pixel: number, height?: number}} Probe
 */

/**
 * @typedef {object} Panel
 * @property {string} key
 * @property {[number, number, number, number]} box Left, top, width and height, once arranged.
 * @property {[number, number]} room The left and right of its margins, likewise.
 * @property {Mark[]} marks
 * @property {Scale} x
 * @property {Scale} y
 * @property {{start: Mark, end: Mark, hop?: number[]}[]} moves
 * @property {Handle[]} handles
 * @property {string} reads
 * @property {Cells} [cells]
 * @property {string} column
 * @property {boolean} zooms
 * @property {boolean} to_scale
 * @property {"" | "seek" | "guess" | "add" | "cursor"} click
 */

/**
 * @typedef {object} Verdict
 * @property {string} headline
 * @property {string} aside
 * @property {[boolean, string][]} parts
 * @property {string} story
 * @property {string[][]} table
 * @property {string} tone
 * @property {string} value
 * @property {string} detail
 */

/**
 * @typedef {object} Cell
 * @property {string} key
 * @property {[share: number, pixels: number]} left
 * @property {[share: number, pixels: number]} right
 * @property {number} top
 * @property {number} height
 * @property {[number, number, number, number]} margins
 */

/** @typedef {{cells: Cell[], height: number, least_width: number}} Layout */

/**
 * @typedef {object} Scene
 * @property {Panel[]} panels
 * @property {Layout[]} layouts
 * @property {Layout[]} detailed
 * @property {string} alt
 * @property {Verdict} [verdict]
 * @property {number} width Once arranged.
 * @property {number} height Likewise.
 * @property {[number, number]} [reach]
 */

/** @typedef {{label: string, x: number, reply: string}} Choice */

/**
 * @typedef {object} Steerable
 * @property {string} label
 * @property {string} panel
 * @property {number} x
 * @property {number[]} heights
 * @property {[number, number]} found
 * @property {number[]} stops
 * @property {string} curve
 */

/**
 * @typedef {object} Chapter
 * @property {string} title
 * @property {string} words
 * @property {string} action
 * @property {number[]} steps
 * @property {Choice[]} choices
 * @property {boolean} waits
 * @property {Steerable} [steering]
 */

/**
 * @typedef {object} Animation
 * @property {number} revision An animation with the same revision goes on from where the last one stood.
 * @property {Scene[]} scenes
 * @property {number[]} seconds
 * @property {boolean} complete
 * @property {boolean} zoomed
 * @property {Chapter[]} chapters
 */

/**
 * @typedef {object} Track
 * @property {number} origin
 * @property {string} handle
 * @property {"x" | "y"} axis
 * @property {number[]} values
 * @property {number[]} scenes
 */

/**
 * @typedef {object} Moves What scenes/primitives/playable.py adds to an animation.
 * @property {Track[]} tracks
 * @property {[track: number, stop: number, jumps: boolean][][]} joins
 * @property {{handle: string, name: string, x: number, y?: number}[]} labels
 * @property {string} chosen
 * @property {string} mass
 */

/** @typedef {Animation & Moves} Playable */

/** @typedef {{revision: number, position: number, play: boolean}} Playhead */

/** @typedef {[pixel: number, words: string, opacity: number]} Tick */

/**
 * A panel whose marks are in pixels.
 * @typedef {{panel: Panel, marks: Mark<number[]>[], xTicks: Tick[], yTicks: Tick[]}} Placed
 */

/** @typedef {{x: number, y: number}} Point */

/**
 * Where a handle is being held, in the units of its panel.
 * @typedef {{key: string, panel: string, x?: number, y?: number, away: boolean}} Hold
 */

/**
 * What the dashboard is told. Of those that wait with the same `gesture`, only the last is sent.
 * @typedef {{kind: string, gesture?: string, [detail: string]: unknown}} Request
 */

/**
 * The part of a widget's model that the stage uses.
 * @typedef {object} Model
 * @property {any} [widget_manager]
 * @property {(name: string) => any} get
 * @property {(name: string, value: unknown) => void} set
 * @property {() => void} save_changes
 * @property {(content: object) => void} send
 * @property {(event: string, listener: (...details: any[]) => void) => void} on
 * @property {(event: string, listener: (...details: any[]) => void) => void} off
 */

export {};
