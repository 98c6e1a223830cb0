//! The commands of buffers, vertex arrays and draws, and of the context itself.

#![allow(non_snake_case, unused_mut, unused_variables, unused_parens, unused_imports, clippy::unnecessary_cast)]

use super::followed;

followed! {
    buffers::commands::bind as Bind {
        quick glBindBuffer(target: GLenum, buffer: GLuint), glBindBufferARB;
        quick glBindBufferBase(target: GLenum, index: GLuint, buffer: GLuint), glBindBufferBaseEXT, glBindBufferBaseNV;
        quick glBindBufferRange(target: GLenum, index: GLuint, buffer: GLuint, offset: GLintptr, size: GLsizeiptr),
            glBindBufferRangeEXT, glBindBufferRangeNV;
        careful glBindBuffersBase(target: GLenum, first: GLuint, count: GLsizei, buffers: [count]);
        careful glBindBuffersRange(target: GLenum, first: GLuint, count: GLsizei, buffers: [count], offsets: [count],
            sizes: [count]);
    }
    buffers::commands::bytes as Data {
        careful glGetBufferSubData(target: GLenum, offset: GLintptr, size: GLsizeiptr, data: [size]),
            glGetBufferSubDataARB;
        careful glGetNamedBufferSubData(buffer: GLuint, offset: GLintptr, size: GLsizeiptr, data: [size]);
        careful glGetNamedBufferSubDataEXT(buffer: GLuint, offset: GLintptr, size: GLsizeiptr, data: [size]);
        careful glCopyBufferSubData(read_target: GLenum, write_target: GLenum, read_offset: GLintptr,
            write_offset: GLintptr, size: GLsizeiptr), glCopyBufferSubDataNV;
        careful glCopyNamedBufferSubData(read_buffer: GLuint, write_buffer: GLuint, read_offset: GLintptr,
            write_offset: GLintptr, size: GLsizeiptr);
        careful glNamedCopyBufferSubDataEXT(read_buffer: GLuint, write_buffer: GLuint, read_offset: GLintptr,
            write_offset: GLintptr, size: GLsizeiptr);
        careful glClearBufferData(target: GLenum, internalformat: GLenum, format: GLenum, kind: GLenum, data: Pointer);
        careful glClearNamedBufferData(buffer: GLuint, internalformat: GLenum, format: GLenum, kind: GLenum,
            data: Pointer);
        careful glClearNamedBufferDataEXT(buffer: GLuint, internalformat: GLenum, format: GLenum, kind: GLenum,
            data: Pointer);
        careful glClearBufferSubData(target: GLenum, internalformat: GLenum, offset: GLintptr, size: GLsizeiptr,
            format: GLenum, kind: GLenum, data: Pointer);
        careful glClearNamedBufferSubData(buffer: GLuint, internalformat: GLenum, offset: GLintptr, size: GLsizeiptr,
            format: GLenum, kind: GLenum, data: Pointer);
        careful glClearNamedBufferSubDataEXT(buffer: GLuint, internalformat: GLenum, offset: GLsizeiptr, size: GLsizeiptr,
            format: GLenum, kind: GLenum, data: Pointer);
        careful glInvalidateBufferData(buffer: GLuint);
        careful glInvalidateBufferSubData(buffer: GLuint, offset: GLintptr, length: GLsizeiptr);
    }
    buffers::commands::mapping as Mapping {
        careful glMapBuffer(target: GLenum, access: GLenum), glMapBufferARB, glMapBufferOES;
        careful glMapNamedBuffer(buffer: GLuint, access: GLenum);
        careful glMapNamedBufferEXT(buffer: GLuint, access: GLenum);
        careful glMapBufferRange(target: GLenum, offset: GLintptr, length: GLsizeiptr, access: GLbitfield),
            glMapBufferRangeEXT;
        careful glMapNamedBufferRange(buffer: GLuint, offset: GLintptr, length: GLsizeiptr, access: GLbitfield);
        careful glMapNamedBufferRangeEXT(buffer: GLuint, offset: GLintptr, length: GLsizeiptr, access: GLbitfield);
    }
    buffers::commands::names as Names {
        careful glGenBuffers(n: GLsizei, buffers: [n]), glGenBuffersARB;
        careful glCreateBuffers(n: GLsizei, buffers: [n]);
        careful glDeleteBuffers(n: GLsizei, buffers: [n]), glDeleteBuffersARB;
        careful glIsBuffer(buffer: GLuint), glIsBufferARB;
    }
    buffers::commands::queries as Query {
        careful glGetBufferParameteriv(target: GLenum, pname: GLenum, params: [1]), glGetBufferParameterivARB;
        careful glGetBufferParameteri64v(target: GLenum, pname: GLenum, params: [1]);
        careful glGetNamedBufferParameteriv(buffer: GLuint, pname: GLenum, params: [1]);
        careful glGetNamedBufferParameteri64v(buffer: GLuint, pname: GLenum, params: [1]);
        careful glGetNamedBufferParameterivEXT(buffer: GLuint, pname: GLenum, params: [1]);
        careful glGetBufferPointerv(target: GLenum, pname: GLenum, params: [1]), glGetBufferPointervARB,
            glGetBufferPointervOES;
        careful glGetNamedBufferPointerv(buffer: GLuint, pname: GLenum, params: [1]);
        careful glGetNamedBufferPointervEXT(buffer: GLuint, pname: GLenum, params: [1]);
    }
    buffers::commands::storage as Data {
        careful glBufferData(target: GLenum, size: GLsizeiptr, data: [size], usage: GLenum), glBufferDataARB;
        careful glNamedBufferData(buffer: GLuint, size: GLsizeiptr, data: [size], usage: GLenum);
        careful glNamedBufferDataEXT(buffer: GLuint, size: GLsizeiptr, data: [size], usage: GLenum);
        careful glBufferStorage(target: GLenum, size: GLsizeiptr, data: [size], flags: GLbitfield), glBufferStorageEXT;
        careful glNamedBufferStorage(buffer: GLuint, size: GLsizeiptr, data: [size], flags: GLbitfield);
        careful glNamedBufferStorageEXT(buffer: GLuint, size: GLsizeiptr, data: [size], flags: GLbitfield);
    }
    buffers::commands::unmapping as Mapping {
        quick glFlushMappedBufferRange(target: GLenum, offset: GLintptr, length: GLsizeiptr),
            glFlushMappedBufferRangeAPPLE, glFlushMappedBufferRangeEXT;
        quick glFlushMappedNamedBufferRange(buffer: GLuint, offset: GLintptr, length: GLsizeiptr);
        quick glFlushMappedNamedBufferRangeEXT(buffer: GLuint, offset: GLintptr, length: GLsizeiptr);
        quick glUnmapBuffer(target: GLenum), glUnmapBufferARB, glUnmapBufferOES;
        quick glUnmapNamedBuffer(buffer: GLuint);
        quick glUnmapNamedBufferEXT(buffer: GLuint);
    }
    buffers::commands::upload as Data {
        quick glBufferSubData(target: GLenum, offset: GLintptr, size: GLsizeiptr, data: [size]), glBufferSubDataARB;
        quick glNamedBufferSubData(buffer: GLuint, offset: GLintptr, size: GLsizeiptr, data: [size]);
        quick glNamedBufferSubDataEXT(buffer: GLuint, offset: GLintptr, size: GLsizeiptr, data: [size]);
    }
    context::commands::debug_groups as Switches {
        careful glPushDebugGroup(source: GLenum, id: GLuint, length: GLsizei, message: [length]), glPushDebugGroupKHR;
        careful glPopDebugGroup(), glPopDebugGroupKHR;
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
        quick glGetBooleanv(pname: GLenum, data: [1]);
        quick glGetIntegerv(pname: GLenum, data: [1]);
        quick glGetInteger64v(pname: GLenum, data: [1]), glGetInteger64vAPPLE;
        quick glGetFloatv(pname: GLenum, data: [1]);
        quick glGetDoublev(pname: GLenum, data: [1]);
        quick glGetBooleani_v(target: GLenum, index: GLuint, data: [1]), glGetBooleanIndexedvEXT;
        quick glGetIntegeri_v(target: GLenum, index: GLuint, data: [1]), glGetIntegerIndexedvEXT;
        quick glGetInteger64i_v(target: GLenum, index: GLuint, data: [1]);
        quick glGetFloati_v(target: GLenum, index: GLuint, data: [1]), glGetFloatIndexedvEXT, glGetFloati_vEXT,
            glGetFloati_vNV, glGetFloati_vOES;
        quick glGetDoublei_v(target: GLenum, index: GLuint, data: [1]), glGetDoubleIndexedvEXT, glGetDoublei_vEXT;
    }
    context::commands::status as Status {
        careful glGetError();
        careful glGetGraphicsResetStatus(), glGetGraphicsResetStatusEXT, glGetGraphicsResetStatusKHR;
        careful glGetGraphicsResetStatusARB();
        careful glGetString(name: GLenum);
        careful glGetStringi(name: GLenum, index: GLuint);
    }
    context::commands::switches as Switches {
        quick glEnable(cap: GLenum);
        quick glDisable(cap: GLenum);
        careful glPrimitiveRestartIndex(index: GLuint);
        careful glPrimitiveRestartIndexNV(index: GLuint);
        careful glPixelStorei(pname: GLenum, param: GLint);
        careful glPixelStoref(pname: GLenum, param: GLfloat);
    }
    draw::commands::compute as Draw {
        quick glDispatchCompute(num_groups_x: GLuint, num_groups_y: GLuint, num_groups_z: GLuint);
        quick glDispatchComputeGroupSizeARB(num_groups_x: GLuint, num_groups_y: GLuint, num_groups_z: GLuint,
            group_size_x: GLuint, group_size_y: GLuint, group_size_z: GLuint);
        careful glDispatchComputeIndirect(indirect: GLintptr);
    }
    draw::commands::indirect as Draw {
        quick glDrawArraysIndirect(mode: GLenum, indirect: Pointer);
        quick glDrawElementsIndirect(mode: GLenum, kind: GLenum, indirect: Pointer);
        quick glMultiDrawArraysIndirect(mode: GLenum, indirect: Pointer, drawcount: GLsizei, stride: GLsizei),
            glMultiDrawArraysIndirectAMD, glMultiDrawArraysIndirectEXT;
        quick glMultiDrawElementsIndirect(mode: GLenum, kind: GLenum, indirect: Pointer, drawcount: GLsizei,
            stride: GLsizei), glMultiDrawElementsIndirectAMD, glMultiDrawElementsIndirectEXT;
        quick glMultiDrawArraysIndirectCount(mode: GLenum, indirect: Pointer, drawcount: GLintptr,
            maxdrawcount: GLsizei, stride: GLsizei), glMultiDrawArraysIndirectCountARB;
        quick glMultiDrawElementsIndirectCount(mode: GLenum, kind: GLenum, indirect: Pointer, drawcount: GLintptr,
            maxdrawcount: GLsizei, stride: GLsizei), glMultiDrawElementsIndirectCountARB;
        careful glDrawTransformFeedback(mode: GLenum, id: GLuint), glDrawTransformFeedbackEXT, glDrawTransformFeedbackNV;
        careful glDrawTransformFeedbackStream(mode: GLenum, id: GLuint, stream: GLuint);
        careful glDrawTransformFeedbackInstanced(mode: GLenum, id: GLuint, instancecount: GLsizei),
            glDrawTransformFeedbackInstancedEXT;
        careful glDrawTransformFeedbackStreamInstanced(mode: GLenum, id: GLuint, stream: GLuint, instancecount: GLsizei);
    }
    draw::commands::multi as Draw {
        quick glMultiDrawArrays(mode: GLenum, first: [count], count: [drawcount], drawcount: GLsizei),
            glMultiDrawArraysEXT;
        quick glMultiDrawElements(mode: GLenum, count: [drawcount], kind: GLenum, indices: [drawcount],
            drawcount: GLsizei), glMultiDrawElementsEXT;
        quick glMultiDrawElementsBaseVertex(mode: GLenum, count: [drawcount], kind: GLenum, indices: [drawcount],
            drawcount: GLsizei, basevertex: [drawcount]), glMultiDrawElementsBaseVertexEXT;
    }
    draw::commands::single as Draw {
        quick glDrawArrays(mode: GLenum, first: GLint, count: GLsizei), glDrawArraysEXT;
        quick glDrawArraysInstanced(mode: GLenum, first: GLint, count: GLsizei, instancecount: GLsizei),
            glDrawArraysInstancedANGLE, glDrawArraysInstancedARB, glDrawArraysInstancedEXT, glDrawArraysInstancedNV;
        quick glDrawArraysInstancedBaseInstance(mode: GLenum, first: GLint, count: GLsizei, instancecount: GLsizei,
            baseinstance: GLuint), glDrawArraysInstancedBaseInstanceEXT;
        quick glDrawElements(mode: GLenum, count: GLsizei, kind: GLenum, indices: Pointer);
        quick glDrawElementsBaseVertex(mode: GLenum, count: GLsizei, kind: GLenum, indices: Pointer, basevertex: GLint),
            glDrawElementsBaseVertexEXT, glDrawElementsBaseVertexOES;
        quick glDrawElementsInstanced(mode: GLenum, count: GLsizei, kind: GLenum, indices: Pointer,
            instancecount: GLsizei), glDrawElementsInstancedANGLE, glDrawElementsInstancedARB,
            glDrawElementsInstancedEXT, glDrawElementsInstancedNV;
        quick glDrawElementsInstancedBaseVertex(mode: GLenum, count: GLsizei, kind: GLenum, indices: Pointer,
            instancecount: GLsizei, basevertex: GLint), glDrawElementsInstancedBaseVertexEXT,
            glDrawElementsInstancedBaseVertexOES;
        quick glDrawElementsInstancedBaseInstance(mode: GLenum, count: GLsizei, kind: GLenum, indices: Pointer,
            instancecount: GLsizei, baseinstance: GLuint), glDrawElementsInstancedBaseInstanceEXT;
        quick glDrawElementsInstancedBaseVertexBaseInstance(mode: GLenum, count: GLsizei, kind: GLenum,
            indices: Pointer, instancecount: GLsizei, basevertex: GLint, baseinstance: GLuint),
            glDrawElementsInstancedBaseVertexBaseInstanceEXT;
        quick glDrawRangeElements(mode: GLenum, start: GLuint, end: GLuint, count: GLsizei, kind: GLenum,
            indices: Pointer), glDrawRangeElementsEXT;
        quick glDrawRangeElementsBaseVertex(mode: GLenum, start: GLuint, end: GLuint, count: GLsizei, kind: GLenum,
            indices: Pointer, basevertex: GLint), glDrawRangeElementsBaseVertexEXT, glDrawRangeElementsBaseVertexOES;
    }
    feedback::commands as Feedback {
        careful glGenTransformFeedbacks(n: GLsizei, ids: [n]), glGenTransformFeedbacksNV;
        careful glCreateTransformFeedbacks(n: GLsizei, ids: [n]);
        careful glBindTransformFeedback(target: GLenum, id: GLuint);
        careful glDeleteTransformFeedbacks(n: GLsizei, ids: [n]), glDeleteTransformFeedbacksNV;
        careful glIsTransformFeedback(id: GLuint), glIsTransformFeedbackNV;
        careful glTransformFeedbackBufferBase(xfb: GLuint, index: GLuint, buffer: GLuint);
        careful glTransformFeedbackBufferRange(xfb: GLuint, index: GLuint, buffer: GLuint, offset: GLintptr,
            size: GLsizeiptr);
        careful glBeginTransformFeedback(primitive_mode: GLenum), glBeginTransformFeedbackEXT, glBeginTransformFeedbackNV;
        careful glResumeTransformFeedback(), glResumeTransformFeedbackNV;
        careful glPauseTransformFeedback(), glPauseTransformFeedbackNV;
        careful glEndTransformFeedback(), glEndTransformFeedbackEXT, glEndTransformFeedbackNV;
    }
    feedback::commands as Query {
        careful glGetTransformFeedbackiv(xfb: GLuint, pname: GLenum, param: [1]);
        careful glGetTransformFeedbacki_v(xfb: GLuint, pname: GLenum, index: GLuint, param: [1]);
        careful glGetTransformFeedbacki64_v(xfb: GLuint, pname: GLenum, index: GLuint, param: [1]);
    }
    legacy::commands::arrays as FixedFunction {
        careful glClientActiveTexture(texture: GLenum), glClientActiveTextureARB;
        quick glVertexPointer(size: GLint, kind: GLenum, stride: GLsizei, pointer: Pointer);
        quick glNormalPointer(kind: GLenum, stride: GLsizei, pointer: Pointer);
        quick glColorPointer(size: GLint, kind: GLenum, stride: GLsizei, pointer: Pointer);
        quick glSecondaryColorPointer(size: GLint, kind: GLenum, stride: GLsizei, pointer: Pointer),
            glSecondaryColorPointerEXT;
        quick glFogCoordPointer(kind: GLenum, stride: GLsizei, pointer: Pointer), glFogCoordPointerEXT;
        quick glIndexPointer(kind: GLenum, stride: GLsizei, pointer: Pointer);
        quick glEdgeFlagPointer(stride: GLsizei, pointer: Pointer);
        quick glPointSizePointerOES(kind: GLenum, stride: GLsizei, pointer: Pointer);
        quick glTexCoordPointer(size: GLint, kind: GLenum, stride: GLsizei, pointer: Pointer);
        quick glMultiTexCoordPointerEXT(texunit: GLenum, size: GLint, kind: GLenum, stride: GLsizei, pointer: Pointer);
        careful glVertexArrayVertexOffsetEXT(vaobj: GLuint, buffer: GLuint, size: GLint, kind: GLenum, stride: GLsizei,
            offset: GLintptr);
        careful glVertexArrayNormalOffsetEXT(vaobj: GLuint, buffer: GLuint, kind: GLenum, stride: GLsizei,
            offset: GLintptr);
        careful glVertexArrayColorOffsetEXT(vaobj: GLuint, buffer: GLuint, size: GLint, kind: GLenum, stride: GLsizei,
            offset: GLintptr);
        careful glVertexArraySecondaryColorOffsetEXT(vaobj: GLuint, buffer: GLuint, size: GLint, kind: GLenum,
            stride: GLsizei, offset: GLintptr);
        careful glVertexArrayFogCoordOffsetEXT(vaobj: GLuint, buffer: GLuint, kind: GLenum, stride: GLsizei,
            offset: GLintptr);
        careful glVertexArrayIndexOffsetEXT(vaobj: GLuint, buffer: GLuint, kind: GLenum, stride: GLsizei,
            offset: GLintptr);
        careful glVertexArrayEdgeFlagOffsetEXT(vaobj: GLuint, buffer: GLuint, stride: GLsizei, offset: GLintptr);
        careful glVertexArrayTexCoordOffsetEXT(vaobj: GLuint, buffer: GLuint, size: GLint, kind: GLenum, stride: GLsizei,
            offset: GLintptr);
        careful glVertexArrayMultiTexCoordOffsetEXT(vaobj: GLuint, buffer: GLuint, texunit: GLenum, size: GLint,
            kind: GLenum, stride: GLsizei, offset: GLintptr);
        careful glInterleavedArrays(format: GLenum, stride: GLsizei, pointer: Pointer);
        careful glEnableClientState(array: GLenum);
        careful glDisableClientState(array: GLenum);
        careful glEnableClientStateiEXT(array: GLenum, index: GLuint);
        careful glDisableClientStateiEXT(array: GLenum, index: GLuint);
        careful glEnableClientStateIndexedEXT(array: GLenum, index: GLuint);
        careful glDisableClientStateIndexedEXT(array: GLenum, index: GLuint);
        careful glEnableVertexArrayEXT(vaobj: GLuint, array: GLenum);
        careful glDisableVertexArrayEXT(vaobj: GLuint, array: GLenum);
    }
    legacy::commands::lists as Legacy {
        careful glBegin(mode: GLenum);
        careful glEnd();
        careful glNewList(list: GLuint, mode: GLenum);
        careful glEndList();
        careful glCallList(list: GLuint);
        careful glCallLists(n: GLsizei, kind: GLenum, lists: Pointer);
        careful glPushClientAttrib(mask: GLbitfield);
        careful glPopClientAttrib();
    }
    sync::commands::fences as Sync {
        careful glFlush();
        careful glFinish();
        careful glFinishFenceNV(fence: GLuint);
        careful glFenceSync(condition: GLenum, flags: GLbitfield), glFenceSyncAPPLE;
        careful glWaitSync(sync: GLsync, flags: GLbitfield, timeout: GLuint64), glWaitSyncAPPLE;
        careful glClientWaitSync(sync: GLsync, flags: GLbitfield, timeout: GLuint64), glClientWaitSyncAPPLE;
        careful glGetSynciv(sync: GLsync, pname: GLenum, buf_size: GLsizei, length: [1], values: [buf_size]),
            glGetSyncivAPPLE;
        careful glDeleteSync(sync: GLsync), glDeleteSyncAPPLE;
        careful glMemoryBarrier(barriers: GLbitfield), glMemoryBarrierEXT;
        careful glMemoryBarrierByRegion(barriers: GLbitfield);
    }
    sync::commands::query_objects as QueryObject {
        careful glGetQueryObjectiv(id: GLuint, pname: GLenum, params: [1]), glGetQueryObjectivARB, glGetQueryObjectivEXT;
        careful glGetQueryObjectuiv(id: GLuint, pname: GLenum, params: [1]), glGetQueryObjectuivARB;
        careful glGetQueryObjecti64v(id: GLuint, pname: GLenum, params: [1]), glGetQueryObjecti64vEXT;
        careful glGetQueryObjectui64v(id: GLuint, pname: GLenum, params: [1]), glGetQueryObjectui64vEXT;
        careful glGetQueryBufferObjectiv(id: GLuint, buffer: GLuint, pname: GLenum, offset: GLintptr);
        careful glGetQueryBufferObjectuiv(id: GLuint, buffer: GLuint, pname: GLenum, offset: GLintptr);
        careful glGetQueryBufferObjecti64v(id: GLuint, buffer: GLuint, pname: GLenum, offset: GLintptr);
        careful glGetQueryBufferObjectui64v(id: GLuint, buffer: GLuint, pname: GLenum, offset: GLintptr);
    }
    vertex_arrays::commands::attributes as Attributes {
        careful glVertexAttribFormat(attribindex: GLuint, size: GLint, kind: GLenum, normalized: GLboolean,
            relativeoffset: GLuint);
        careful glVertexAttribIFormat(attribindex: GLuint, size: GLint, kind: GLenum, relativeoffset: GLuint);
        careful glVertexAttribLFormat(attribindex: GLuint, size: GLint, kind: GLenum, relativeoffset: GLuint);
        careful glVertexArrayAttribFormat(vaobj: GLuint, attribindex: GLuint, size: GLint, kind: GLenum,
            normalized: GLboolean, relativeoffset: GLuint);
        careful glVertexArrayAttribIFormat(vaobj: GLuint, attribindex: GLuint, size: GLint, kind: GLenum,
            relativeoffset: GLuint);
        careful glVertexArrayAttribLFormat(vaobj: GLuint, attribindex: GLuint, size: GLint, kind: GLenum,
            relativeoffset: GLuint);
        careful glVertexArrayVertexAttribFormatEXT(vaobj: GLuint, attribindex: GLuint, size: GLint, kind: GLenum,
            normalized: GLboolean, relativeoffset: GLuint);
        careful glVertexArrayVertexAttribIFormatEXT(vaobj: GLuint, attribindex: GLuint, size: GLint, kind: GLenum,
            relativeoffset: GLuint);
        careful glVertexArrayVertexAttribLFormatEXT(vaobj: GLuint, attribindex: GLuint, size: GLint, kind: GLenum,
            relativeoffset: GLuint);
        careful glVertexAttribBinding(attribindex: GLuint, bindingindex: GLuint);
        careful glVertexArrayAttribBinding(vaobj: GLuint, attribindex: GLuint, bindingindex: GLuint);
        careful glVertexArrayVertexAttribBindingEXT(vaobj: GLuint, attribindex: GLuint, bindingindex: GLuint);
        careful glVertexBindingDivisor(bindingindex: GLuint, divisor: GLuint);
        careful glVertexArrayBindingDivisor(vaobj: GLuint, bindingindex: GLuint, divisor: GLuint);
        careful glVertexArrayVertexBindingDivisorEXT(vaobj: GLuint, bindingindex: GLuint, divisor: GLuint);
        quick glVertexAttribDivisor(index: GLuint, divisor: GLuint), glVertexAttribDivisorANGLE,
            glVertexAttribDivisorARB, glVertexAttribDivisorEXT, glVertexAttribDivisorNV;
        quick glVertexArrayVertexAttribDivisorEXT(vaobj: GLuint, index: GLuint, divisor: GLuint);
        quick glEnableVertexAttribArray(index: GLuint), glEnableVertexAttribArrayARB;
        quick glDisableVertexAttribArray(index: GLuint), glDisableVertexAttribArrayARB;
        quick glEnableVertexArrayAttrib(vaobj: GLuint, index: GLuint);
        quick glDisableVertexArrayAttrib(vaobj: GLuint, index: GLuint);
        quick glEnableVertexArrayAttribEXT(vaobj: GLuint, index: GLuint);
        quick glDisableVertexArrayAttribEXT(vaobj: GLuint, index: GLuint);
    }
    vertex_arrays::commands::buffers as VertexArray {
        quick glVertexArrayElementBuffer(vaobj: GLuint, buffer: GLuint);
        quick glBindVertexBuffer(bindingindex: GLuint, buffer: GLuint, offset: GLintptr, stride: GLsizei);
        quick glVertexArrayVertexBuffer(vaobj: GLuint, bindingindex: GLuint, buffer: GLuint, offset: GLintptr,
            stride: GLsizei);
        quick glVertexArrayBindVertexBufferEXT(vaobj: GLuint, bindingindex: GLuint, buffer: GLuint, offset: GLintptr,
            stride: GLsizei);
        careful glBindVertexBuffers(first: GLuint, count: GLsizei, buffers: [count], offsets: [count], strides: [count]);
        careful glVertexArrayVertexBuffers(vaobj: GLuint, first: GLuint, count: GLsizei, buffers: [count],
            offsets: [count], strides: [count]);
    }
    vertex_arrays::commands::objects as VertexArray {
        careful glGenVertexArrays(n: GLsizei, arrays: [n]), glGenVertexArraysAPPLE, glGenVertexArraysOES;
        careful glCreateVertexArrays(n: GLsizei, arrays: [n]);
        quick glBindVertexArray(array: GLuint), glBindVertexArrayOES;
        careful glDeleteVertexArrays(n: GLsizei, arrays: [n]), glDeleteVertexArraysAPPLE, glDeleteVertexArraysOES;
        careful glIsVertexArray(array: GLuint), glIsVertexArrayAPPLE, glIsVertexArrayOES;
    }
    vertex_arrays::commands::pointers as Attributes {
        quick glVertexAttribPointer(index: GLuint, size: GLint, kind: GLenum, normalized: GLboolean, stride: GLsizei,
            pointer: Pointer), glVertexAttribPointerARB;
        quick glVertexAttribIPointer(index: GLuint, size: GLint, kind: GLenum, stride: GLsizei, pointer: Pointer),
            glVertexAttribIPointerEXT;
        quick glVertexAttribLPointer(index: GLuint, size: GLint, kind: GLenum, stride: GLsizei, pointer: Pointer),
            glVertexAttribLPointerEXT;
        careful glVertexArrayVertexAttribOffsetEXT(vaobj: GLuint, buffer: GLuint, index: GLuint, size: GLint,
            kind: GLenum, normalized: GLboolean, stride: GLsizei, offset: GLintptr);
        careful glVertexArrayVertexAttribIOffsetEXT(vaobj: GLuint, buffer: GLuint, index: GLuint, size: GLint,
            kind: GLenum, stride: GLsizei, offset: GLintptr);
        careful glVertexArrayVertexAttribLOffsetEXT(vaobj: GLuint, buffer: GLuint, index: GLuint, size: GLint,
            kind: GLenum, stride: GLsizei, offset: GLintptr);
    }
    vertex_arrays::commands::queries as Query {
        careful glGetVertexAttribiv(index: GLuint, pname: GLenum, params: [1]), glGetVertexAttribivARB,
            glGetVertexAttribivNV;
        careful glGetVertexAttribfv(index: GLuint, pname: GLenum, params: [1]), glGetVertexAttribfvARB,
            glGetVertexAttribfvNV;
        careful glGetVertexAttribdv(index: GLuint, pname: GLenum, params: [1]), glGetVertexAttribdvARB,
            glGetVertexAttribdvNV;
        careful glGetVertexAttribIiv(index: GLuint, pname: GLenum, params: [1]), glGetVertexAttribIivEXT;
        careful glGetVertexAttribIuiv(index: GLuint, pname: GLenum, params: [1]), glGetVertexAttribIuivEXT;
        careful glGetVertexAttribPointerv(index: GLuint, pname: GLenum, pointer: [1]), glGetVertexAttribPointervARB,
            glGetVertexAttribPointervNV;
        careful glGetVertexArrayiv(vaobj: GLuint, pname: GLenum, param: [1]);
        careful glGetVertexArrayIndexediv(vaobj: GLuint, index: GLuint, pname: GLenum, param: [1]);
        careful glGetVertexArrayIndexed64iv(vaobj: GLuint, index: GLuint, pname: GLenum, param: [1]);
    }
}
