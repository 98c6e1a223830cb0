//! The commands that Bindery follows, by the file in `gl/` that defines them. `handlers.rs` makes their exports of this
//! table, and the build reads their names and families from it.
//!
//! A line gives a function's parameters, and then its aliases. A pointer has its length in brackets, or `[..]` for a C
//! string; one that may be an offset is a `Pointer`. The first word says how the function is run:
//!
//! - `quick`: it returns a `Command`, for the quick entry and the careful one.
//! - `plain`: it takes the `Call`, and does all the work.
//! - `transfer`: the same, for the commands after it. It finds their arguments by role.
//! - `driverless`: the same, but only in a context that has no driver.

#![allow(non_snake_case, unused_mut, unused_variables, unused_parens, clippy::unnecessary_cast)]

use super::followed;

followed! {
    buffers::commands::bind as Bind {
        plain glBindBuffer(target: GLenum, buffer: GLuint), glBindBufferARB;
        plain glBindBufferBase(target: GLenum, index: GLuint, buffer: GLuint), glBindBufferBaseEXT, glBindBufferBaseNV;
        plain glBindBufferRange(target: GLenum, index: GLuint, buffer: GLuint, offset: GLintptr, size: GLsizeiptr),
            glBindBufferRangeEXT, glBindBufferRangeNV;
        plain glBindBuffersBase(target: GLenum, first: GLuint, count: GLsizei, buffers: [count]);
        plain glBindBuffersRange(target: GLenum, first: GLuint, count: GLsizei, buffers: [count], offsets: [count],
            sizes: [count]);
    }
    buffers::commands::bytes as Data {
        plain glBufferSubData(target: GLenum, offset: GLintptr, size: GLsizeiptr, data: [size]), glBufferSubDataARB;
        plain glNamedBufferSubData(buffer: GLuint, offset: GLintptr, size: GLsizeiptr, data: [size]);
        plain glNamedBufferSubDataEXT(buffer: GLuint, offset: GLintptr, size: GLsizeiptr, data: [size]);
        plain glGetBufferSubData(target: GLenum, offset: GLintptr, size: GLsizeiptr, data: [size]),
            glGetBufferSubDataARB;
        plain glGetNamedBufferSubData(buffer: GLuint, offset: GLintptr, size: GLsizeiptr, data: [size]);
        plain glGetNamedBufferSubDataEXT(buffer: GLuint, offset: GLintptr, size: GLsizeiptr, data: [size]);
        plain glCopyBufferSubData(read_target: GLenum, write_target: GLenum, read_offset: GLintptr,
            write_offset: GLintptr, size: GLsizeiptr), glCopyBufferSubDataNV;
        plain glCopyNamedBufferSubData(read_buffer: GLuint, write_buffer: GLuint, read_offset: GLintptr,
            write_offset: GLintptr, size: GLsizeiptr);
        plain glNamedCopyBufferSubDataEXT(read_buffer: GLuint, write_buffer: GLuint, read_offset: GLintptr,
            write_offset: GLintptr, size: GLsizeiptr);
        plain glClearBufferData(target: GLenum, internalformat: GLenum, format: GLenum, kind: GLenum, data: Pointer);
        plain glClearNamedBufferData(buffer: GLuint, internalformat: GLenum, format: GLenum, kind: GLenum,
            data: Pointer);
        plain glClearNamedBufferDataEXT(buffer: GLuint, internalformat: GLenum, format: GLenum, kind: GLenum,
            data: Pointer);
        plain glClearBufferSubData(target: GLenum, internalformat: GLenum, offset: GLintptr, size: GLsizeiptr,
            format: GLenum, kind: GLenum, data: Pointer);
        plain glClearNamedBufferSubData(buffer: GLuint, internalformat: GLenum, offset: GLintptr, size: GLsizeiptr,
            format: GLenum, kind: GLenum, data: Pointer);
        plain glClearNamedBufferSubDataEXT(buffer: GLuint, internalformat: GLenum, offset: GLsizeiptr, size: GLsizeiptr,
            format: GLenum, kind: GLenum, data: Pointer);
        plain glInvalidateBufferData(buffer: GLuint);
        plain glInvalidateBufferSubData(buffer: GLuint, offset: GLintptr, length: GLsizeiptr);
    }
    buffers::commands::mapping as Mapping {
        plain glMapBuffer(target: GLenum, access: GLenum), glMapBufferARB, glMapBufferOES;
        plain glMapNamedBuffer(buffer: GLuint, access: GLenum);
        plain glMapNamedBufferEXT(buffer: GLuint, access: GLenum);
        plain glMapBufferRange(target: GLenum, offset: GLintptr, length: GLsizeiptr, access: GLbitfield),
            glMapBufferRangeEXT;
        plain glMapNamedBufferRange(buffer: GLuint, offset: GLintptr, length: GLsizeiptr, access: GLbitfield);
        plain glMapNamedBufferRangeEXT(buffer: GLuint, offset: GLintptr, length: GLsizeiptr, access: GLbitfield);
        plain glFlushMappedBufferRange(target: GLenum, offset: GLintptr, length: GLsizeiptr),
            glFlushMappedBufferRangeAPPLE, glFlushMappedBufferRangeEXT;
        plain glFlushMappedNamedBufferRange(buffer: GLuint, offset: GLintptr, length: GLsizeiptr);
        plain glFlushMappedNamedBufferRangeEXT(buffer: GLuint, offset: GLintptr, length: GLsizeiptr);
        plain glUnmapBuffer(target: GLenum), glUnmapBufferARB, glUnmapBufferOES;
        plain glUnmapNamedBuffer(buffer: GLuint);
        plain glUnmapNamedBufferEXT(buffer: GLuint);
    }
    buffers::commands::names as Names {
        plain glGenBuffers(n: GLsizei, buffers: [n]), glGenBuffersARB;
        plain glCreateBuffers(n: GLsizei, buffers: [n]);
        plain glDeleteBuffers(n: GLsizei, buffers: [n]), glDeleteBuffersARB;
        plain glIsBuffer(buffer: GLuint), glIsBufferARB;
    }
    buffers::commands::queries as Query {
        plain glGetBufferParameteriv(target: GLenum, pname: GLenum, params: [1]), glGetBufferParameterivARB;
        plain glGetBufferParameteri64v(target: GLenum, pname: GLenum, params: [1]);
        plain glGetNamedBufferParameteriv(buffer: GLuint, pname: GLenum, params: [1]);
        plain glGetNamedBufferParameteri64v(buffer: GLuint, pname: GLenum, params: [1]);
        plain glGetNamedBufferParameterivEXT(buffer: GLuint, pname: GLenum, params: [1]);
        plain glGetBufferPointerv(target: GLenum, pname: GLenum, params: [1]), glGetBufferPointervARB,
            glGetBufferPointervOES;
        plain glGetNamedBufferPointerv(buffer: GLuint, pname: GLenum, params: [1]);
        plain glGetNamedBufferPointervEXT(buffer: GLuint, pname: GLenum, params: [1]);
    }
    buffers::commands::storage as Data {
        plain glBufferData(target: GLenum, size: GLsizeiptr, data: [size], usage: GLenum), glBufferDataARB;
        plain glNamedBufferData(buffer: GLuint, size: GLsizeiptr, data: [size], usage: GLenum);
        plain glNamedBufferDataEXT(buffer: GLuint, size: GLsizeiptr, data: [size], usage: GLenum);
        plain glBufferStorage(target: GLenum, size: GLsizeiptr, data: [size], flags: GLbitfield), glBufferStorageEXT;
        plain glNamedBufferStorage(buffer: GLuint, size: GLsizeiptr, data: [size], flags: GLbitfield);
        plain glNamedBufferStorageEXT(buffer: GLuint, size: GLsizeiptr, data: [size], flags: GLbitfield);
    }
    context::commands::driverless as Query {
        driverless glIsSync(sync: GLsync), glIsSyncAPPLE;
        driverless glGetObjectLabel(identifier: GLenum, name: GLuint, buf_size: GLsizei, length: [1],
            label: [buf_size]), glGetObjectLabelKHR;
        driverless glBindBufferOffsetEXT(target: GLenum, index: GLuint, buffer: GLuint, offset: GLintptr),
            glBindBufferOffsetNV;
        driverless glIsEnabled(cap: GLenum);
        driverless glGetVertexAttribLdv(index: GLuint, pname: GLenum, params: [1]), glGetVertexAttribLdvEXT;
        driverless glGetPointerv(pname: GLenum, params: [1]), glGetPointervEXT, glGetPointervKHR;
        driverless glGetPointeri_vEXT(pname: GLenum, index: GLuint, params: [1]);
        driverless glGetPointerIndexedvEXT(target: GLenum, index: GLuint, data: [1]);
        driverless glGetVertexArrayPointervEXT(vaobj: GLuint, pname: GLenum, param: [1]);
        driverless glGetVertexArrayPointeri_vEXT(vaobj: GLuint, index: GLuint, pname: GLenum, param: [1]);
        driverless glGetVertexArrayIntegervEXT(vaobj: GLuint, pname: GLenum, param: [1]);
        driverless glGetVertexArrayIntegeri_vEXT(vaobj: GLuint, index: GLuint, pname: GLenum, param: [1]);
        driverless glClientAttribDefaultEXT(mask: GLbitfield);
        driverless glPushClientAttribDefaultEXT(mask: GLbitfield);
        driverless glGetTexLevelParameteriv(target: GLenum, level: GLint, pname: GLenum, params: [1]);
        driverless glGetTextureLevelParameteriv(texture: GLuint, level: GLint, pname: GLenum, params: [1]);
    }
    context::commands::queries as Query {
        plain glGetBooleanv(pname: GLenum, data: [1]);
        plain glGetIntegerv(pname: GLenum, data: [1]);
        plain glGetInteger64v(pname: GLenum, data: [1]), glGetInteger64vAPPLE;
        plain glGetFloatv(pname: GLenum, data: [1]);
        plain glGetDoublev(pname: GLenum, data: [1]);
        plain glGetBooleani_v(target: GLenum, index: GLuint, data: [1]), glGetBooleanIndexedvEXT;
        plain glGetIntegeri_v(target: GLenum, index: GLuint, data: [1]), glGetIntegerIndexedvEXT;
        plain glGetInteger64i_v(target: GLenum, index: GLuint, data: [1]);
        plain glGetFloati_v(target: GLenum, index: GLuint, data: [1]), glGetFloatIndexedvEXT, glGetFloati_vEXT,
            glGetFloati_vNV, glGetFloati_vOES;
        plain glGetDoublei_v(target: GLenum, index: GLuint, data: [1]), glGetDoubleIndexedvEXT, glGetDoublei_vEXT;
    }
    context::commands::status as Status {
        plain glGetError();
        plain glGetGraphicsResetStatus(), glGetGraphicsResetStatusEXT, glGetGraphicsResetStatusKHR;
        plain glGetGraphicsResetStatusARB();
        plain glGetString(name: GLenum);
        plain glGetStringi(name: GLenum, index: GLuint);
    }
    context::commands::switches as Switches {
        plain glEnable(cap: GLenum);
        plain glDisable(cap: GLenum);
        plain glPrimitiveRestartIndex(index: GLuint);
        plain glPrimitiveRestartIndexNV(index: GLuint);
        plain glPixelStorei(pname: GLenum, param: GLint);
        plain glPixelStoref(pname: GLenum, param: GLfloat);
    }
    draw::commands::compute as Draw {
        plain glDispatchCompute(num_groups_x: GLuint, num_groups_y: GLuint, num_groups_z: GLuint);
        plain glDispatchComputeGroupSizeARB(num_groups_x: GLuint, num_groups_y: GLuint, num_groups_z: GLuint,
            group_size_x: GLuint, group_size_y: GLuint, group_size_z: GLuint);
        plain glDispatchComputeIndirect(indirect: GLintptr);
    }
    draw::commands::indirect as Draw {
        plain glDrawArraysIndirect(mode: GLenum, indirect: Pointer);
        plain glDrawElementsIndirect(mode: GLenum, kind: GLenum, indirect: Pointer);
        plain glMultiDrawArraysIndirect(mode: GLenum, indirect: Pointer, drawcount: GLsizei, stride: GLsizei),
            glMultiDrawArraysIndirectAMD, glMultiDrawArraysIndirectEXT;
        plain glMultiDrawElementsIndirect(mode: GLenum, kind: GLenum, indirect: Pointer, drawcount: GLsizei,
            stride: GLsizei), glMultiDrawElementsIndirectAMD, glMultiDrawElementsIndirectEXT;
        plain glMultiDrawArraysIndirectCount(mode: GLenum, indirect: Pointer, drawcount: GLintptr,
            maxdrawcount: GLsizei, stride: GLsizei), glMultiDrawArraysIndirectCountARB;
        plain glMultiDrawElementsIndirectCount(mode: GLenum, kind: GLenum, indirect: Pointer, drawcount: GLintptr,
            maxdrawcount: GLsizei, stride: GLsizei), glMultiDrawElementsIndirectCountARB;
        plain glDrawTransformFeedback(mode: GLenum, id: GLuint), glDrawTransformFeedbackEXT, glDrawTransformFeedbackNV;
        plain glDrawTransformFeedbackStream(mode: GLenum, id: GLuint, stream: GLuint);
        plain glDrawTransformFeedbackInstanced(mode: GLenum, id: GLuint, instancecount: GLsizei),
            glDrawTransformFeedbackInstancedEXT;
        plain glDrawTransformFeedbackStreamInstanced(mode: GLenum, id: GLuint, stream: GLuint, instancecount: GLsizei);
    }
    draw::commands::multi as Draw {
        plain glMultiDrawArrays(mode: GLenum, first: [count], count: [drawcount], drawcount: GLsizei),
            glMultiDrawArraysEXT;
        plain glMultiDrawElements(mode: GLenum, count: [drawcount], kind: GLenum, indices: [drawcount],
            drawcount: GLsizei), glMultiDrawElementsEXT;
        plain glMultiDrawElementsBaseVertex(mode: GLenum, count: [drawcount], kind: GLenum, indices: [drawcount],
            drawcount: GLsizei, basevertex: [drawcount]), glMultiDrawElementsBaseVertexEXT;
    }
    draw::commands::single as Draw {
        plain glDrawArrays(mode: GLenum, first: GLint, count: GLsizei), glDrawArraysEXT;
        plain glDrawArraysInstanced(mode: GLenum, first: GLint, count: GLsizei, instancecount: GLsizei),
            glDrawArraysInstancedANGLE, glDrawArraysInstancedARB, glDrawArraysInstancedEXT, glDrawArraysInstancedNV;
        plain glDrawArraysInstancedBaseInstance(mode: GLenum, first: GLint, count: GLsizei, instancecount: GLsizei,
            baseinstance: GLuint), glDrawArraysInstancedBaseInstanceEXT;
        plain glDrawElements(mode: GLenum, count: GLsizei, kind: GLenum, indices: Pointer);
        plain glDrawElementsBaseVertex(mode: GLenum, count: GLsizei, kind: GLenum, indices: Pointer, basevertex: GLint),
            glDrawElementsBaseVertexEXT, glDrawElementsBaseVertexOES;
        plain glDrawElementsInstanced(mode: GLenum, count: GLsizei, kind: GLenum, indices: Pointer,
            instancecount: GLsizei), glDrawElementsInstancedANGLE, glDrawElementsInstancedARB,
            glDrawElementsInstancedEXT, glDrawElementsInstancedNV;
        plain glDrawElementsInstancedBaseVertex(mode: GLenum, count: GLsizei, kind: GLenum, indices: Pointer,
            instancecount: GLsizei, basevertex: GLint), glDrawElementsInstancedBaseVertexEXT,
            glDrawElementsInstancedBaseVertexOES;
        plain glDrawElementsInstancedBaseInstance(mode: GLenum, count: GLsizei, kind: GLenum, indices: Pointer,
            instancecount: GLsizei, baseinstance: GLuint), glDrawElementsInstancedBaseInstanceEXT;
        plain glDrawElementsInstancedBaseVertexBaseInstance(mode: GLenum, count: GLsizei, kind: GLenum,
            indices: Pointer, instancecount: GLsizei, basevertex: GLint, baseinstance: GLuint),
            glDrawElementsInstancedBaseVertexBaseInstanceEXT;
        plain glDrawRangeElements(mode: GLenum, start: GLuint, end: GLuint, count: GLsizei, kind: GLenum,
            indices: Pointer), glDrawRangeElementsEXT;
        plain glDrawRangeElementsBaseVertex(mode: GLenum, start: GLuint, end: GLuint, count: GLsizei, kind: GLenum,
            indices: Pointer, basevertex: GLint), glDrawRangeElementsBaseVertexEXT, glDrawRangeElementsBaseVertexOES;
    }
    feedback::commands as Feedback {
        plain glGenTransformFeedbacks(n: GLsizei, ids: [n]), glGenTransformFeedbacksNV;
        plain glCreateTransformFeedbacks(n: GLsizei, ids: [n]);
        plain glBindTransformFeedback(target: GLenum, id: GLuint);
        plain glDeleteTransformFeedbacks(n: GLsizei, ids: [n]), glDeleteTransformFeedbacksNV;
        plain glIsTransformFeedback(id: GLuint), glIsTransformFeedbackNV;
        plain glTransformFeedbackBufferBase(xfb: GLuint, index: GLuint, buffer: GLuint);
        plain glTransformFeedbackBufferRange(xfb: GLuint, index: GLuint, buffer: GLuint, offset: GLintptr,
            size: GLsizeiptr);
        plain glBeginTransformFeedback(primitive_mode: GLenum), glBeginTransformFeedbackEXT, glBeginTransformFeedbackNV;
        plain glResumeTransformFeedback(), glResumeTransformFeedbackNV;
        plain glPauseTransformFeedback(), glPauseTransformFeedbackNV;
        plain glEndTransformFeedback(), glEndTransformFeedbackEXT, glEndTransformFeedbackNV;
    }
    feedback::commands as Query {
        plain glGetTransformFeedbackiv(xfb: GLuint, pname: GLenum, param: [1]);
        plain glGetTransformFeedbacki_v(xfb: GLuint, pname: GLenum, index: GLuint, param: [1]);
        plain glGetTransformFeedbacki64_v(xfb: GLuint, pname: GLenum, index: GLuint, param: [1]);
    }
    legacy::commands::arrays as FixedFunction {
        plain glClientActiveTexture(texture: GLenum), glClientActiveTextureARB;
        plain glVertexPointer(size: GLint, kind: GLenum, stride: GLsizei, pointer: Pointer);
        plain glNormalPointer(kind: GLenum, stride: GLsizei, pointer: Pointer);
        plain glColorPointer(size: GLint, kind: GLenum, stride: GLsizei, pointer: Pointer);
        plain glSecondaryColorPointer(size: GLint, kind: GLenum, stride: GLsizei, pointer: Pointer),
            glSecondaryColorPointerEXT;
        plain glFogCoordPointer(kind: GLenum, stride: GLsizei, pointer: Pointer), glFogCoordPointerEXT;
        plain glIndexPointer(kind: GLenum, stride: GLsizei, pointer: Pointer);
        plain glEdgeFlagPointer(stride: GLsizei, pointer: Pointer);
        plain glPointSizePointerOES(kind: GLenum, stride: GLsizei, pointer: Pointer);
        plain glTexCoordPointer(size: GLint, kind: GLenum, stride: GLsizei, pointer: Pointer);
        plain glMultiTexCoordPointerEXT(texunit: GLenum, size: GLint, kind: GLenum, stride: GLsizei, pointer: Pointer);
        plain glVertexArrayVertexOffsetEXT(vaobj: GLuint, buffer: GLuint, size: GLint, kind: GLenum, stride: GLsizei,
            offset: GLintptr);
        plain glVertexArrayNormalOffsetEXT(vaobj: GLuint, buffer: GLuint, kind: GLenum, stride: GLsizei,
            offset: GLintptr);
        plain glVertexArrayColorOffsetEXT(vaobj: GLuint, buffer: GLuint, size: GLint, kind: GLenum, stride: GLsizei,
            offset: GLintptr);
        plain glVertexArraySecondaryColorOffsetEXT(vaobj: GLuint, buffer: GLuint, size: GLint, kind: GLenum,
            stride: GLsizei, offset: GLintptr);
        plain glVertexArrayFogCoordOffsetEXT(vaobj: GLuint, buffer: GLuint, kind: GLenum, stride: GLsizei,
            offset: GLintptr);
        plain glVertexArrayIndexOffsetEXT(vaobj: GLuint, buffer: GLuint, kind: GLenum, stride: GLsizei,
            offset: GLintptr);
        plain glVertexArrayEdgeFlagOffsetEXT(vaobj: GLuint, buffer: GLuint, stride: GLsizei, offset: GLintptr);
        plain glVertexArrayTexCoordOffsetEXT(vaobj: GLuint, buffer: GLuint, size: GLint, kind: GLenum, stride: GLsizei,
            offset: GLintptr);
        plain glVertexArrayMultiTexCoordOffsetEXT(vaobj: GLuint, buffer: GLuint, texunit: GLenum, size: GLint,
            kind: GLenum, stride: GLsizei, offset: GLintptr);
        plain glInterleavedArrays(format: GLenum, stride: GLsizei, pointer: Pointer);
        plain glEnableClientState(array: GLenum);
        plain glDisableClientState(array: GLenum);
        plain glEnableClientStateiEXT(array: GLenum, index: GLuint);
        plain glDisableClientStateiEXT(array: GLenum, index: GLuint);
        plain glEnableClientStateIndexedEXT(array: GLenum, index: GLuint);
        plain glDisableClientStateIndexedEXT(array: GLenum, index: GLuint);
        plain glEnableVertexArrayEXT(vaobj: GLuint, array: GLenum);
        plain glDisableVertexArrayEXT(vaobj: GLuint, array: GLenum);
    }
    legacy::commands::lists as Legacy {
        plain glBegin(mode: GLenum);
        plain glEnd();
        plain glNewList(list: GLuint, mode: GLenum);
        plain glEndList();
        plain glCallList(list: GLuint);
        plain glCallLists(n: GLsizei, kind: GLenum, lists: Pointer);
        plain glPushClientAttrib(mask: GLbitfield);
        plain glPopClientAttrib();
    }
    objects::commands as Names {
        plain glObjectLabel(identifier: GLenum, name: GLuint, length: GLsizei, label: [length]), glObjectLabelKHR;
        plain glLabelObjectEXT(kind: GLenum, object: GLuint, length: GLsizei, label: [length]);
    }
    programs::commands as Program {
        plain glUseProgram(program: GLuint), glUseProgramObjectARB;
        plain glBindProgramPipeline(pipeline: GLuint);
        plain glBindProgramPipelineEXT(pipeline: GLuint);
        plain glUseProgramStages(pipeline: GLuint, stages: GLbitfield, program: GLuint);
        plain glUseProgramStagesEXT(pipeline: GLuint, stages: GLbitfield, program: GLuint);
        plain glDeleteProgramPipelines(n: GLsizei, pipelines: [n]);
        plain glDeleteProgramPipelinesEXT(n: GLsizei, pipelines: [n]);
        plain glBindAttribLocation(program: GLuint, index: GLuint, name: [..]), glBindAttribLocationARB;
        plain glGetAttribLocation(program: GLuint, name: [..]), glGetAttribLocationARB;
        plain glGetActiveUniformsiv(program: GLuint, uniform_count: GLsizei, uniform_indices: [uniform_count],
            pname: GLenum, params: [1]);
        plain glGetProgramResourceiv(program: GLuint, program_interface: GLenum, index: GLuint, prop_count: GLsizei,
            props: [prop_count], buf_size: GLsizei, length: [1], params: [buf_size]);
        plain glShaderSource(shader: GLuint, count: GLsizei, string: [count], length: [count]), glShaderSourceARB;
        plain glCompileShader(shader: GLuint), glCompileShaderARB;
        plain glLinkProgram(program: GLuint), glLinkProgramARB;
        plain glCreateShaderProgramv(kind: GLenum, count: GLsizei, strings: [count]);
        plain glDeleteProgram(program: GLuint);
        plain glDeleteObjectARB(obj: GLhandleARB);
        plain glProgramBinary(program: GLuint, binary_format: GLenum, binary: Pointer, length: GLsizei),
            glProgramBinaryOES;
        plain glUniformBlockBinding(program: GLuint, uniform_block_index: GLuint, uniform_block_binding: GLuint);
        plain glShaderStorageBlockBinding(program: GLuint, storage_block_index: GLuint, storage_block_binding: GLuint);
    }
    sync::commands::fences as Sync {
        plain glFlush();
        plain glFinish();
        plain glFinishFenceNV(fence: GLuint);
        plain glFenceSync(condition: GLenum, flags: GLbitfield), glFenceSyncAPPLE;
        plain glWaitSync(sync: GLsync, flags: GLbitfield, timeout: GLuint64), glWaitSyncAPPLE;
        plain glClientWaitSync(sync: GLsync, flags: GLbitfield, timeout: GLuint64), glClientWaitSyncAPPLE;
        plain glGetSynciv(sync: GLsync, pname: GLenum, buf_size: GLsizei, length: [1], values: [buf_size]),
            glGetSyncivAPPLE;
        plain glDeleteSync(sync: GLsync), glDeleteSyncAPPLE;
        plain glMemoryBarrier(barriers: GLbitfield), glMemoryBarrierEXT;
        plain glMemoryBarrierByRegion(barriers: GLbitfield);
    }
    sync::commands::query_objects as QueryObject {
        plain glGetQueryObjectiv(id: GLuint, pname: GLenum, params: [1]), glGetQueryObjectivARB, glGetQueryObjectivEXT;
        plain glGetQueryObjectuiv(id: GLuint, pname: GLenum, params: [1]), glGetQueryObjectuivARB;
        plain glGetQueryObjecti64v(id: GLuint, pname: GLenum, params: [1]), glGetQueryObjecti64vEXT;
        plain glGetQueryObjectui64v(id: GLuint, pname: GLenum, params: [1]), glGetQueryObjectui64vEXT;
        plain glGetQueryBufferObjectiv(id: GLuint, buffer: GLuint, pname: GLenum, offset: GLintptr);
        plain glGetQueryBufferObjectuiv(id: GLuint, buffer: GLuint, pname: GLenum, offset: GLintptr);
        plain glGetQueryBufferObjecti64v(id: GLuint, buffer: GLuint, pname: GLenum, offset: GLintptr);
        plain glGetQueryBufferObjectui64v(id: GLuint, buffer: GLuint, pname: GLenum, offset: GLintptr);
    }
    textures::commands::buffer_textures as Texture {
        plain glTexBuffer(target: GLenum, internalformat: GLenum, buffer: GLuint), glTexBufferARB, glTexBufferEXT,
            glTexBufferOES;
        plain glTexBufferRange(target: GLenum, internalformat: GLenum, buffer: GLuint, offset: GLintptr,
            size: GLsizeiptr), glTexBufferRangeEXT, glTexBufferRangeOES;
        plain glTextureBuffer(texture: GLuint, internalformat: GLenum, buffer: GLuint);
        plain glTextureBufferRange(texture: GLuint, internalformat: GLenum, buffer: GLuint, offset: GLintptr,
            size: GLsizeiptr);
        plain glTextureBufferEXT(texture: GLuint, target: GLenum, internalformat: GLenum, buffer: GLuint);
        plain glTextureBufferRangeEXT(texture: GLuint, target: GLenum, internalformat: GLenum, buffer: GLuint,
            offset: GLintptr, size: GLsizeiptr);
        plain glBindImageTexture(unit: GLuint, texture: GLuint, level: GLint, layered: GLboolean, layer: GLint,
            access: GLenum, format: GLenum);
        plain glBindImageTextures(first: GLuint, count: GLsizei, textures: [count]);
    }
    textures::commands::pixels as Pixels {
        transfer unpack(), glBitmap, glBitmapxOES, glColorSubTable, glColorSubTableEXT, glColorTable, glColorTableEXT,
            glColorTableSGI, glCompressedMultiTexImage1DEXT, glCompressedMultiTexImage2DEXT,
            glCompressedMultiTexImage3DEXT, glCompressedMultiTexSubImage1DEXT, glCompressedMultiTexSubImage2DEXT,
            glCompressedMultiTexSubImage3DEXT, glCompressedTexImage1D, glCompressedTexImage1DARB,
            glCompressedTexImage2D, glCompressedTexImage2DARB, glCompressedTexImage3D, glCompressedTexImage3DARB,
            glCompressedTexImage3DOES, glCompressedTexSubImage1D, glCompressedTexSubImage1DARB,
            glCompressedTexSubImage2D, glCompressedTexSubImage2DARB, glCompressedTexSubImage3D,
            glCompressedTexSubImage3DARB, glCompressedTexSubImage3DOES, glCompressedTextureImage1DEXT,
            glCompressedTextureImage2DEXT, glCompressedTextureImage3DEXT, glCompressedTextureSubImage1D,
            glCompressedTextureSubImage1DEXT, glCompressedTextureSubImage2D, glCompressedTextureSubImage2DEXT,
            glCompressedTextureSubImage3D, glCompressedTextureSubImage3DEXT, glConvolutionFilter1D,
            glConvolutionFilter1DEXT, glConvolutionFilter2D, glConvolutionFilter2DEXT, glDrawPixels,
            glMultiTexImage1DEXT, glMultiTexImage2DEXT, glMultiTexImage3DEXT, glMultiTexSubImage1DEXT,
            glMultiTexSubImage2DEXT, glMultiTexSubImage3DEXT, glPixelMapfv, glPixelMapuiv, glPixelMapusv, glPixelMapx,
            glPolygonStipple, glSeparableFilter2D, glSeparableFilter2DEXT, glTexImage1D, glTexImage2D, glTexImage3D,
            glTexImage3DEXT, glTexImage3DOES, glTexImage4DSGIS, glTexSubImage1D, glTexSubImage1DEXT, glTexSubImage2D,
            glTexSubImage2DEXT, glTexSubImage3D, glTexSubImage3DEXT, glTexSubImage3DOES, glTexSubImage4DSGIS,
            glTextureImage1DEXT, glTextureImage2DEXT, glTextureImage3DEXT, glTextureSubImage1D, glTextureSubImage1DEXT,
            glTextureSubImage2D, glTextureSubImage2DEXT, glTextureSubImage3D, glTextureSubImage3DEXT;
        transfer pack(), glExtGetTexSubImageQCOM, glGetColorTable, glGetColorTableEXT, glGetColorTableSGI,
            glGetCompressedMultiTexImageEXT, glGetCompressedTexImage, glGetCompressedTexImageARB,
            glGetCompressedTextureImage, glGetCompressedTextureImageEXT, glGetCompressedTextureSubImage,
            glGetConvolutionFilter, glGetConvolutionFilterEXT, glGetHistogram, glGetHistogramEXT, glGetMinmax,
            glGetMinmaxEXT, glGetMultiTexImageEXT, glGetPixelMapfv, glGetPixelMapuiv, glGetPixelMapusv, glGetPixelMapxv,
            glGetPolygonStipple, glGetSeparableFilter, glGetSeparableFilterEXT, glGetTexImage, glGetTextureImage,
            glGetTextureImageEXT, glGetTextureSubImage, glGetnColorTable, glGetnColorTableARB, glGetnCompressedTexImage,
            glGetnCompressedTexImageARB, glGetnConvolutionFilter, glGetnConvolutionFilterARB, glGetnHistogram,
            glGetnHistogramARB, glGetnMinmax, glGetnMinmaxARB, glGetnPixelMapfv, glGetnPixelMapfvARB, glGetnPixelMapuiv,
            glGetnPixelMapuivARB, glGetnPixelMapusv, glGetnPixelMapusvARB, glGetnPolygonStipple,
            glGetnPolygonStippleARB, glGetnSeparableFilter, glGetnSeparableFilterARB, glGetnTexImage, glGetnTexImageARB,
            glReadPixels, glReadnPixels, glReadnPixelsARB, glReadnPixelsEXT, glReadnPixelsKHR;
    }
    vertex_arrays::commands::attributes as Attributes {
        plain glVertexAttribPointer(index: GLuint, size: GLint, kind: GLenum, normalized: GLboolean, stride: GLsizei,
            pointer: Pointer), glVertexAttribPointerARB;
        plain glVertexAttribIPointer(index: GLuint, size: GLint, kind: GLenum, stride: GLsizei, pointer: Pointer),
            glVertexAttribIPointerEXT;
        plain glVertexAttribLPointer(index: GLuint, size: GLint, kind: GLenum, stride: GLsizei, pointer: Pointer),
            glVertexAttribLPointerEXT;
        plain glVertexArrayVertexAttribOffsetEXT(vaobj: GLuint, buffer: GLuint, index: GLuint, size: GLint,
            kind: GLenum, normalized: GLboolean, stride: GLsizei, offset: GLintptr);
        plain glVertexArrayVertexAttribIOffsetEXT(vaobj: GLuint, buffer: GLuint, index: GLuint, size: GLint,
            kind: GLenum, stride: GLsizei, offset: GLintptr);
        plain glVertexArrayVertexAttribLOffsetEXT(vaobj: GLuint, buffer: GLuint, index: GLuint, size: GLint,
            kind: GLenum, stride: GLsizei, offset: GLintptr);
        plain glVertexAttribFormat(attribindex: GLuint, size: GLint, kind: GLenum, normalized: GLboolean,
            relativeoffset: GLuint);
        plain glVertexAttribIFormat(attribindex: GLuint, size: GLint, kind: GLenum, relativeoffset: GLuint);
        plain glVertexAttribLFormat(attribindex: GLuint, size: GLint, kind: GLenum, relativeoffset: GLuint);
        plain glVertexArrayAttribFormat(vaobj: GLuint, attribindex: GLuint, size: GLint, kind: GLenum,
            normalized: GLboolean, relativeoffset: GLuint);
        plain glVertexArrayAttribIFormat(vaobj: GLuint, attribindex: GLuint, size: GLint, kind: GLenum,
            relativeoffset: GLuint);
        plain glVertexArrayAttribLFormat(vaobj: GLuint, attribindex: GLuint, size: GLint, kind: GLenum,
            relativeoffset: GLuint);
        plain glVertexArrayVertexAttribFormatEXT(vaobj: GLuint, attribindex: GLuint, size: GLint, kind: GLenum,
            normalized: GLboolean, relativeoffset: GLuint);
        plain glVertexArrayVertexAttribIFormatEXT(vaobj: GLuint, attribindex: GLuint, size: GLint, kind: GLenum,
            relativeoffset: GLuint);
        plain glVertexArrayVertexAttribLFormatEXT(vaobj: GLuint, attribindex: GLuint, size: GLint, kind: GLenum,
            relativeoffset: GLuint);
        plain glVertexAttribBinding(attribindex: GLuint, bindingindex: GLuint);
        plain glVertexArrayAttribBinding(vaobj: GLuint, attribindex: GLuint, bindingindex: GLuint);
        plain glVertexArrayVertexAttribBindingEXT(vaobj: GLuint, attribindex: GLuint, bindingindex: GLuint);
        plain glVertexBindingDivisor(bindingindex: GLuint, divisor: GLuint);
        plain glVertexArrayBindingDivisor(vaobj: GLuint, bindingindex: GLuint, divisor: GLuint);
        plain glVertexArrayVertexBindingDivisorEXT(vaobj: GLuint, bindingindex: GLuint, divisor: GLuint);
        plain glVertexAttribDivisor(index: GLuint, divisor: GLuint), glVertexAttribDivisorANGLE,
            glVertexAttribDivisorARB, glVertexAttribDivisorEXT, glVertexAttribDivisorNV;
        plain glVertexArrayVertexAttribDivisorEXT(vaobj: GLuint, index: GLuint, divisor: GLuint);
        plain glEnableVertexAttribArray(index: GLuint), glEnableVertexAttribArrayARB;
        plain glDisableVertexAttribArray(index: GLuint), glDisableVertexAttribArrayARB;
        plain glEnableVertexArrayAttrib(vaobj: GLuint, index: GLuint);
        plain glDisableVertexArrayAttrib(vaobj: GLuint, index: GLuint);
        plain glEnableVertexArrayAttribEXT(vaobj: GLuint, index: GLuint);
        plain glDisableVertexArrayAttribEXT(vaobj: GLuint, index: GLuint);
    }
    vertex_arrays::commands::objects as VertexArray {
        plain glGenVertexArrays(n: GLsizei, arrays: [n]), glGenVertexArraysAPPLE, glGenVertexArraysOES;
        plain glCreateVertexArrays(n: GLsizei, arrays: [n]);
        plain glBindVertexArray(array: GLuint), glBindVertexArrayOES;
        plain glDeleteVertexArrays(n: GLsizei, arrays: [n]), glDeleteVertexArraysAPPLE, glDeleteVertexArraysOES;
        plain glIsVertexArray(array: GLuint), glIsVertexArrayAPPLE, glIsVertexArrayOES;
        plain glVertexArrayElementBuffer(vaobj: GLuint, buffer: GLuint);
        plain glBindVertexBuffer(bindingindex: GLuint, buffer: GLuint, offset: GLintptr, stride: GLsizei);
        plain glVertexArrayVertexBuffer(vaobj: GLuint, bindingindex: GLuint, buffer: GLuint, offset: GLintptr,
            stride: GLsizei);
        plain glVertexArrayBindVertexBufferEXT(vaobj: GLuint, bindingindex: GLuint, buffer: GLuint, offset: GLintptr,
            stride: GLsizei);
        plain glBindVertexBuffers(first: GLuint, count: GLsizei, buffers: [count], offsets: [count], strides: [count]);
        plain glVertexArrayVertexBuffers(vaobj: GLuint, first: GLuint, count: GLsizei, buffers: [count],
            offsets: [count], strides: [count]);
    }
    vertex_arrays::commands::queries as Query {
        plain glGetVertexAttribiv(index: GLuint, pname: GLenum, params: [1]), glGetVertexAttribivARB,
            glGetVertexAttribivNV;
        plain glGetVertexAttribfv(index: GLuint, pname: GLenum, params: [1]), glGetVertexAttribfvARB,
            glGetVertexAttribfvNV;
        plain glGetVertexAttribdv(index: GLuint, pname: GLenum, params: [1]), glGetVertexAttribdvARB,
            glGetVertexAttribdvNV;
        plain glGetVertexAttribIiv(index: GLuint, pname: GLenum, params: [1]), glGetVertexAttribIivEXT;
        plain glGetVertexAttribIuiv(index: GLuint, pname: GLenum, params: [1]), glGetVertexAttribIuivEXT;
        plain glGetVertexAttribPointerv(index: GLuint, pname: GLenum, pointer: [1]), glGetVertexAttribPointervARB,
            glGetVertexAttribPointervNV;
        plain glGetVertexArrayiv(vaobj: GLuint, pname: GLenum, param: [1]);
        plain glGetVertexArrayIndexediv(vaobj: GLuint, index: GLuint, pname: GLenum, param: [1]);
        plain glGetVertexArrayIndexed64iv(vaobj: GLuint, index: GLuint, pname: GLenum, param: [1]);
    }
}
