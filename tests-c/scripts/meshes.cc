// A learner's meshes, which live in a vector and upload sizeof their own.
extern "C" {
#include "harness.h"
}
#include <algorithm>
#include <vector>

struct Vertex {
    float position[4];
};

class Mesh {
  public:
    explicit Mesh(const std::vector<Vertex> &vertices) : vao(vertex_array()), count(vertices.size()) {
        glBindBuffer(GL_ARRAY_BUFFER, generated());
        glBufferData(GL_ARRAY_BUFFER, sizeof(vertices), vertices.data(), GL_STATIC_DRAW); // made
        attribute(0, nullptr);
    }

    void draw() const {
        glBindVertexArray(vao);
        glDrawArrays(GL_TRIANGLES, 0, count); // mistake
    }

  private:
    GLuint vao;
    GLsizei count;
};

int main() {
    choose_api("core");
    start();
    program("", "p");
    std::vector<Mesh> meshes;
    meshes.emplace_back(std::vector<Vertex>(36));
    std::for_each(meshes.begin(), meshes.end(), [](const Mesh &mesh) { mesh.draw(); });
}
