// Shows one step of the frame at a time, and the steps that changed a pixel. All that comes from the program is set as
// text. A target is its first picture, with the patch of each step painted over that in turn.
(function () {
    "use strict";

    const frame = JSON.parse(document.getElementById("frame-data").textContent);
    const steps = frame.steps.map(([place, changes, samplers, uniforms, state]) => ({
        place, samplers, uniforms, state,
        changes: changes.map(([target, pixels, patch]) => ({target, pixels, patch}))
    }));
    const rows = Array.from(document.getElementById("steps").children);
    const decoded = new Map();
    // Each rises with a click, so that a slow answer to an earlier one is dropped.
    const clicks = {step: 0, pixel: 0};
    let marksChanges = true;

    function element(tag, properties, ...children) {
        const made = Object.assign(document.createElement(tag), properties);
        made.append(...children);
        return made;
    }

    function picture(patch) {
        if (!decoded.has(patch)) {
            decoded.set(patch, new Promise((resolve) => {
                const image = element("img", {src: "data:image/png;base64," + frame.patches[patch].png});
                image.onload = image.onerror = () => resolve(image);
            }));
        }
        return decoded.get(patch);
    }

    async function paint(context, patch) {
        const {at, size, scale} = frame.patches[patch];
        const image = await picture(patch);
        context.imageSmoothingEnabled = false;
        context.drawImage(image, 0, 0, size[0] / scale, size[1] / scale, at[0], at[1], size[0], size[1]);
    }

    // Each patch of a target in order, with the number of its step.
    function patchesOf(target) {
        return steps.flatMap((step, number) => step.changes
            .filter((change) => change.target === target && change.patch !== null)
            .map((change) => ({number, patch: change.patch})));
    }

    // The colour that a patch gives a pixel, or null if it leaves that alone.
    async function colourAt(patch, x, y) {
        const {at, size, scale} = frame.patches[patch];
        if (x < at[0] || y < at[1] || x >= at[0] + size[0] || y >= at[1] + size[1]) {
            return null;
        }
        const context = element("canvas", {width: 1, height: 1}).getContext("2d");
        context.drawImage(await picture(patch), -Math.floor((x - at[0]) / scale), -Math.floor((y - at[1]) / scale));
        const [red, green, blue, alpha] = context.getImageData(0, 0, 1, 1).data;
        return alpha === 0 ? null : [red, green, blue];
    }

    async function historyOf(target, x, y) {
        const items = [];
        for (const {number, patch} of patchesOf(target)) {
            const colour = await colourAt(patch, x, y);
            if (colour) {
                const swatch = element("span", {className: "swatch"});
                swatch.style.background = `rgb(${colour})`;
                const [call, place] = Array.from(rows[number].childNodes).filter((node) => node.nodeName !== "SMALL");
                const title = `step ${number + 1}: ${call.textContent}${place ? place.textContent : ""}`;
                const about = frame.patches[patch].scale > 1 ? "about " : "";
                const button = element("button", {onclick: () => show(number)}, title);
                items.push(element("li", {}, swatch, button, element("small", {}, about + colour.join(", "))));
            }
        }
        return items;
    }

    // A picture is often put together elsewhere, and only copied to where it is shown. So the same place in the other
    // targets of that shape is listed too.
    async function showHistory(target, across, down) {
        const click = ++clicks.pixel;
        const [width, height] = frame.targets[target].size;
        const others = frame.targets.map((_, other) => other).filter((other) => {
            const size = frame.targets[other].size;
            return other !== target && Math.abs(size[0] * height / (size[1] * width) - 1) < 0.02;
        });
        const parts = [];
        for (const each of [target, ...others]) {
            const {title, size} = frame.targets[each];
            const [x, y] = [Math.floor(across * size[0]), Math.floor(down * size[1])];
            const items = await historyOf(each, x, y);
            const pixel = `(${x}, ${size[1] - 1 - y}) of ${title}`;
            if (each === target) {
                parts.push(element("h3", {}, "Pixel " + pixel));
                parts.push(items.length ? element("ul", {}, ...items) : element("p", {}, "No step changed it."));
            } else if (items.length) {
                parts.push(element("p", {className: "faint"}, "The same place, " + pixel), element("ul", {}, ...items));
            }
        }
        if (click === clicks.pixel) {
            document.getElementById("history").replaceChildren(...parts);
        }
    }

    function listen(shown, target) {
        shown.onclick = (event) => {
            const box = shown.getBoundingClientRect();
            const within = (fraction) => Math.min(Math.max(fraction, 0), 0.999999);
            const across = within((event.clientX - box.left) / box.width);
            const down = within((event.clientY - box.top) / box.height);
            const cursor = document.getElementById("cursor") || element("span", {id: "cursor"});
            Object.assign(cursor.style, {left: 100 * across + "%", top: 100 * down + "%"});
            shown.after(cursor);
            showHistory(target, across, down);
            document.getElementById("history").scrollIntoView({block: "nearest"});
        };
    }

    async function targetAfter(number, {target, pixels, patch}) {
        const {title, size, patch: first} = frame.targets[target];
        const canvas = element("canvas", {width: size[0], height: size[1]});
        const context = canvas.getContext("2d");
        const earlier = patchesOf(target).filter((each) => each.number < number).map((each) => each.patch);
        const painted = [first, ...earlier].filter((each) => each !== null);
        painted.forEach(picture);
        for (const each of painted) {
            await paint(context, each);
        }
        if (marksChanges) {
            context.fillStyle = "rgba(96, 96, 112, 0.75)";
            context.fillRect(0, 0, size[0], size[1]);
        }
        let words = `${title}, ${size[0]} x ${size[1]}: ${pixels} ${pixels === 1 ? "pixel" : "pixels"} changed`;
        const holder = element("div", {className: "picture"}, canvas);
        if (patch !== null) {
            await paint(context, patch);
            const {at, size: extent, scale} = frame.patches[patch];
            const outline = element("span", {className: "outline", hidden: !marksChanges});
            const [left, top, width, height] = [...at, ...extent].map((n, side) => 100 * n / size[side % 2] + "%");
            Object.assign(outline.style, {left, top, width, height});
            holder.append(outline);
            words += scale > 1 ? `, shown in squares of ${scale} x ${scale}` : "";
        }
        listen(canvas, target);
        return element("figure", {}, holder, element("figcaption", {}, words));
    }

    function stack(place, most) {
        return (place === null ? [] : frame.places[place].slice(0, most)).map(([where, source]) =>
            element("div", {className: "place"}, where, element("code", {}, source)));
    }

    function texture(position) {
        const {title, patch} = frame.textures[position];
        const images = patch === null ? [] : [element("img", {
            className: "texture", alt: title, src: "data:image/png;base64," + frame.patches[patch].png
        })];
        return [...images, element("div", {}, title)];
    }

    function table(title, positions, setter) {
        const row = ({name, value, place, texture: shown}) => element("tr", {},
            element("th", {}, name),
            element("td", {}, ...(shown === undefined ? [] : texture(shown)), element("pre", {}, value)),
            element("td", {}, ...stack(place, 3)));
        const head = element("tr", {className: "faint"}, ...[title, "", setter].map((words) => element("th", {}, words)));
        const all = positions.map((position) => row(frame.values[position]));
        return all.length ? [element("table", {}, head, ...all)] : [];
    }

    async function show(number) {
        const click = ++clicks.step;
        const step = steps[number];
        rows.forEach((row, other) => row.classList.toggle("chosen", other === number));
        const list = rows[number].parentElement;
        if (Math.abs(rows[number].offsetTop - list.scrollTop - list.clientHeight / 2) > list.clientHeight / 2 - 40) {
            list.scrollTop = rows[number].offsetTop - list.clientHeight / 2;
        }
        const figures = await Promise.all(step.changes.map((change) => targetAfter(number, change)));
        const toggle = element("input", {type: "checkbox", checked: marksChanges, onchange: () => {
            marksChanges = toggle.checked;
            show(number);
        }});
        if (click === clicks.step) {
            document.getElementById("step").replaceChildren(
                element("h3", {}, `Step ${number + 1}: ${rows[number].firstChild.textContent} `,
                    rows[number].querySelector("small").cloneNode(true)),
                ...stack(step.place, Infinity),
                ...figures,
                element("label", {hidden: !figures.length}, toggle, " Grey out the pixels that it did not change"),
                ...table("Textures, with t = 0 at the bottom", step.samplers, "Bound at"),
                ...table("Uniforms", step.uniforms, "Set at"),
                ...table("State that is not GL's default", step.state, "Set at"));
        }
    }

    rows.forEach((row, number) => {
        row.tabIndex = 0;
        row.onclick = row.onfocus = () => show(number);
        row.onkeydown = (event) => {
            const next = rows[number + ({ArrowDown: 1, ArrowUp: -1})[event.key]];
            if (next) {
                event.preventDefault();
                next.focus();
            }
        };
    });
    if (document.getElementById("final") && frame.target !== null) {
        listen(document.getElementById("final"), frame.target);
    }
    if (steps.length) {
        show(Math.max(steps.findIndex((step) => step.uniforms.length + step.samplers.length > 0), 0));
    }
}());
