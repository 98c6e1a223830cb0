-- A small game for LOVE: sprites, text, shapes and a mesh that changes, for 120 frames.
local frame, batch, mesh = 0

function love.load()
    local pixels = love.image.newImageData(16, 16)
    pixels:mapPixel(function(x, y) return x / 16, y / 16, 0.5, 1 end)
    batch = love.graphics.newSpriteBatch(love.graphics.newImage(pixels), 200)
    mesh = love.graphics.newMesh({{500, 100}, {700, 120}, {650, 300}, {480, 260}}, "fan", "dynamic")
end

function love.draw()
    frame = frame + 1
    batch:clear()
    for i = 1, 200 do batch:add(i * 37 % 760, (i * 53 + frame * 3) % 560, i + frame / 20) end
    mesh:setVertex(1, 500 + frame, 100, 0, 0, 1, 0.5, 0.2, 1)
    love.graphics.draw(batch)
    love.graphics.draw(mesh)
    love.graphics.circle("line", 200, 300, frame)
    love.graphics.print("frame " .. frame, 10, 10)
    if frame == 120 then love.event.quit() end
end
