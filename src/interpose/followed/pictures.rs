//! The commands of programs, textures and framebuffers, and those that are for objects of any kind.

#![allow(non_snake_case, unused_mut, unused_variables, unused_parens, unused_imports, clippy::unnecessary_cast)]

use super::followed;

followed! {
    framebuffers::commands as Framebuffer {
        careful glGenFramebuffers(n: GLsizei, framebuffers: [n]), glGenFramebuffersEXT;
        careful glCreateFramebuffers(n: GLsizei, framebuffers: [n]);
        careful glDeleteFramebuffers(n: GLsizei, framebuffers: [n]), glDeleteFramebuffersEXT;
        careful glBindFramebuffer(target: GLenum, framebuffer: GLuint), glBindFramebufferEXT;
        careful glGenRenderbuffers(n: GLsizei, renderbuffers: [n]), glGenRenderbuffersEXT;
        careful glCreateRenderbuffers(n: GLsizei, renderbuffers: [n]);
        careful glDeleteRenderbuffers(n: GLsizei, renderbuffers: [n]), glDeleteRenderbuffersEXT;
        careful glBindRenderbuffer(target: GLenum, renderbuffer: GLuint), glBindRenderbufferEXT;
        by_role define(), glNamedRenderbufferStorage, glNamedRenderbufferStorageEXT,
            glNamedRenderbufferStorageMultisample, glNamedRenderbufferStorageMultisampleEXT, glRenderbufferStorage,
            glRenderbufferStorageEXT, glRenderbufferStorageMultisample, glRenderbufferStorageMultisampleEXT,
            glRenderbufferStorageMultisampleNV;
        by_role attach(), glFramebufferRenderbuffer, glFramebufferRenderbufferEXT, glFramebufferTexture,
            glFramebufferTexture1D, glFramebufferTexture1DEXT, glFramebufferTexture2D, glFramebufferTexture2DEXT,
            glFramebufferTexture2DMultisampleEXT, glFramebufferTexture3D, glFramebufferTexture3DEXT,
            glFramebufferTextureARB, glFramebufferTextureEXT, glFramebufferTextureLayer, glFramebufferTextureLayerARB,
            glFramebufferTextureLayerEXT, glFramebufferTextureOES, glNamedFramebufferRenderbuffer,
            glNamedFramebufferRenderbufferEXT, glNamedFramebufferTexture, glNamedFramebufferTexture2DEXT,
            glNamedFramebufferTextureEXT, glNamedFramebufferTextureLayer, glNamedFramebufferTextureLayerEXT;

    }
    objects::commands as Names {
        careful glObjectLabel(identifier: GLenum, name: GLuint, length: GLsizei, label: [length]), glObjectLabelKHR;
        careful glLabelObjectEXT(kind: GLenum, object: GLuint, length: GLsizei, label: [length]);
    }
    framebuffers::pixels as Framebuffer {
        careful glClear(mask: GLbitfield);
        careful glClearBufferfv(buffer: GLenum, drawbuffer: GLint, value: [1]), glClearBufferiv, glClearBufferuiv;
        careful glClearBufferfi(buffer: GLenum, drawbuffer: GLint, depth: GLfloat, stencil: GLint);
        careful glClearNamedFramebufferfv(framebuffer: GLuint, buffer: GLenum, drawbuffer: GLint, value: [1]),
            glClearNamedFramebufferiv, glClearNamedFramebufferuiv;
        careful glClearNamedFramebufferfi(framebuffer: GLuint, buffer: GLenum, drawbuffer: GLint, depth: GLfloat,
            stencil: GLint);
        by_role blit(), glBlitFramebuffer, glBlitFramebufferEXT, glBlitFramebufferNV, glBlitNamedFramebuffer;
    }

    objects::judged as Program {
        by_role note(), glAttachShader, glAttachObjectARB, glDetachShader, glDetachObjectARB, glValidateProgram,
            glValidateProgramARB;
    }
    programs::commands::blocks as Program {
        careful glUniformBlockBinding(program: GLuint, uniform_block_index: GLuint, uniform_block_binding: GLuint);
        careful glShaderStorageBlockBinding(program: GLuint, storage_block_index: GLuint, storage_block_binding: GLuint);
    }
    programs::commands::linking as Program {
        careful glCreateShader(kind: GLenum), glCreateShaderObjectARB;
        careful glCreateProgram(), glCreateProgramObjectARB;
        careful glDeleteShader(shader: GLuint);
        careful glShaderSource(shader: GLuint, count: GLsizei, string: [count], length: [count]), glShaderSourceARB;
        careful glCompileShader(shader: GLuint), glCompileShaderARB;
        careful glCompileShaderIncludeARB(shader: GLuint, count: GLsizei, path: [count], length: [count]);
        careful glLinkProgram(program: GLuint), glLinkProgramARB;
        careful glCreateShaderProgramv(kind: GLenum, count: GLsizei, strings: [count]);
        careful glDeleteProgram(program: GLuint);
        careful glGetShaderiv(shader: GLuint, pname: GLenum, params: [1]);
        careful glGetProgramiv(program: GLuint, pname: GLenum, params: [1]);
        by_role read_log(), glGetProgramInfoLog, glGetShaderInfoLog;
        careful glDeleteObjectARB(obj: GLhandleARB);
        careful glProgramBinary(program: GLuint, binary_format: GLenum, binary: Pointer, length: GLsizei),
            glProgramBinaryOES;
    }
    programs::commands::locations as Program {
        careful glBindAttribLocation(program: GLuint, index: GLuint, name: [..]), glBindAttribLocationARB;
        careful glGetAttribLocation(program: GLuint, name: [..]), glGetAttribLocationARB;
        careful glGetUniformLocation(program: GLuint, name: [..]), glGetUniformLocationARB;
        careful glGetActiveUniformsiv(program: GLuint, uniform_count: GLsizei, uniform_indices: [uniform_count],
            pname: GLenum, params: [1]);
        careful glGetProgramResourceiv(program: GLuint, program_interface: GLenum, index: GLuint, prop_count: GLsizei,
            props: [prop_count], buf_size: GLsizei, length: [1], params: [buf_size]);
        careful glGetProgramResourceLocation(program: GLuint, program_interface: GLenum, name: [..]);
    }
    programs::commands::selection as Program {
        quick glUseProgram(program: GLuint), glUseProgramObjectARB;
        careful glBindProgramPipeline(pipeline: GLuint);
        careful glBindProgramPipelineEXT(pipeline: GLuint);
        careful glUseProgramStages(pipeline: GLuint, stages: GLbitfield, program: GLuint);
        careful glUseProgramStagesEXT(pipeline: GLuint, stages: GLbitfield, program: GLuint);
        careful glDeleteProgramPipelines(n: GLsizei, pipelines: [n]);
        careful glDeleteProgramPipelinesEXT(n: GLsizei, pipelines: [n]);
    }
    raster::commands as Raster {
        by_role set_viewport(), glViewport, glViewportArrayv, glViewportArrayvNV, glViewportArrayvOES, glViewportIndexedf,
            glViewportIndexedfNV, glViewportIndexedfOES, glViewportIndexedfv, glViewportIndexedfvNV, glViewportIndexedfvOES;
        by_role set_scissor_box(), glScissor, glScissorArrayv, glScissorArrayvNV, glScissorArrayvOES, glScissorIndexed,
            glScissorIndexedNV, glScissorIndexedOES, glScissorIndexedv, glScissorIndexedvNV, glScissorIndexedvOES;
        by_role set_culled_face(), glCullFace;
        by_role set_front_face(), glFrontFace;
        by_role set_alpha_function(), glAlphaFunc;
        by_role set_stencil_function(), glStencilFunc, glStencilFuncSeparate;
        by_role set_stencil_mask(), glStencilMask, glStencilMaskSeparate;
        by_role set_stencil_operations(), glStencilOp, glStencilOpSeparate, glStencilOpSeparateATI;
        by_role set_blend_equation(), glBlendEquation, glBlendEquationEXT, glBlendEquationIndexedAMD,
            glBlendEquationSeparate, glBlendEquationSeparateEXT, glBlendEquationSeparateIndexedAMD, glBlendEquationSeparatei,
            glBlendEquationSeparateiARB, glBlendEquationSeparateiEXT, glBlendEquationSeparateiOES, glBlendEquationi,
            glBlendEquationiARB, glBlendEquationiEXT, glBlendEquationiOES;
        by_role set_polygon_mode(), glPolygonMode, glPolygonModeNV;
        by_role set_depth_range(), glDepthRange, glDepthRangef, glDepthRangefOES;
        by_role set_clear_colour(), glClearColor;
        by_role set_depth_mask(), glDepthMask;
        by_role set_clear_depth(), glClearDepth, glClearDepthf, glClearDepthfOES;
        by_role set_colour_mask(), glColorMask, glColorMaskIndexedEXT, glColorMaski, glColorMaskiEXT, glColorMaskiOES;
        by_role set_blend_function(), glBlendFunc, glBlendFuncIndexedAMD, glBlendFuncSeparate, glBlendFuncSeparateEXT,
            glBlendFuncSeparateINGR, glBlendFuncSeparateIndexedAMD, glBlendFuncSeparatei, glBlendFuncSeparateiARB,
            glBlendFuncSeparateiEXT, glBlendFuncSeparateiOES, glBlendFunci, glBlendFunciARB, glBlendFunciEXT, glBlendFunciOES;
        by_role set_draw_buffers(), glDrawBuffer, glDrawBuffers, glDrawBuffersARB, glDrawBuffersATI, glDrawBuffersEXT,
            glDrawBuffersNV, glFramebufferDrawBufferEXT, glFramebufferDrawBuffersEXT, glNamedFramebufferDrawBuffer,
            glNamedFramebufferDrawBuffers;
        by_role change_matrix(), glFrustum, glLoadMatrixd, glLoadMatrixf, glLoadTransposeMatrixd, glLoadTransposeMatrixdARB,
            glLoadTransposeMatrixf, glLoadTransposeMatrixfARB, glMultMatrixd, glMultMatrixf, glMultTransposeMatrixd,
            glMultTransposeMatrixdARB, glMultTransposeMatrixf, glMultTransposeMatrixfARB, glOrtho, glRotated, glRotatef,
            glScaled, glScalef, glTranslated, glTranslatef;
        careful glDepthFunc(func: GLenum);
        careful glPushAttrib(mask: GLbitfield);
        careful glPopAttrib();
        careful glBeginQuery(target: GLenum, id: GLuint), glBeginQueryARB, glBeginQueryEXT;
        careful glBeginQueryIndexed(target: GLenum, index: GLuint, id: GLuint);
        careful glEndQuery(target: GLenum), glEndQueryARB, glEndQueryEXT;
        careful glEndQueryIndexed(target: GLenum, index: GLuint);
        by_role begin_condition(), glBeginConditionalRender, glBeginConditionalRenderNV, glBeginConditionalRenderNVX;
        by_role end_condition(), glEndConditionalRender, glEndConditionalRenderNV, glEndConditionalRenderNVX;
        by_role begin_vendors_count(), glBeginOcclusionQueryNV, glBeginPerfMonitorAMD, glBeginPerfQueryINTEL;
    }
    raster::invalidation as Raster {
        careful glInvalidateFramebuffer(target: GLenum, num_attachments: GLsizei, attachments: [num_attachments]),
            glDiscardFramebufferEXT;
        careful glInvalidateSubFramebuffer(target: GLenum, num_attachments: GLsizei, attachments: [num_attachments],
            x: GLint, y: GLint, width: GLsizei, height: GLsizei);
        careful glInvalidateNamedFramebufferData(framebuffer: GLuint, num_attachments: GLsizei,
            attachments: [num_attachments]);
        careful glInvalidateTexImage(texture: GLuint, level: GLint);
    }
    raster::transfers as Raster {
        by_role clear_texture(), glClearTexImage, glClearTexImageEXT, glClearTexSubImage, glClearTexSubImageEXT;
        by_role copy_image(), glCopyImageSubData, glCopyImageSubDataEXT, glCopyImageSubDataNV, glCopyImageSubDataOES;
        by_role paint(), glAccum, glCoverFillPathInstancedNV, glCoverFillPathNV, glCoverStrokePathInstancedNV,
            glCoverStrokePathNV, glDrawTextureNV, glDrawVkImageNV, glStencilThenCoverFillPathInstancedNV,
            glStencilThenCoverFillPathNV, glStencilThenCoverStrokePathInstancedNV, glStencilThenCoverStrokePathNV;
        by_role move_unfollowed(), glBindImageTextureEXT, glBlitFramebufferANGLE, glCopyMultiTexImage1DEXT,
            glCopyMultiTexImage2DEXT, glCopyMultiTexSubImage1DEXT, glCopyMultiTexSubImage2DEXT, glCopyMultiTexSubImage3DEXT,
            glCopyTextureImage1DEXT, glCopyTextureImage2DEXT, glCopyTextureLevelsAPPLE, glCopyTextureSubImage1DEXT,
            glCopyTextureSubImage2DEXT, glCopyTextureSubImage3DEXT, glGenerateMultiTexMipmapEXT, glGenerateTextureMipmapEXT,
            glLGPUCopyImageSubDataNVX, glMulticastBlitFramebufferNV, glMulticastCopyImageSubDataNV,
            glResolveMultisampleFramebufferAPPLE, glTexStorageMem2DEXT, glTexStorageMem2DMultisampleEXT,
            glTexStorageMem3DEXT, glTexStorageMem3DMultisampleEXT, glTextureStorageMem2DEXT,
            glTextureStorageMem2DMultisampleEXT, glTextureStorageMem3DEXT, glTextureStorageMem3DMultisampleEXT, glVDPAUInitNV;
    }
    textures::commands::bind as Images {
        quick glActiveTexture(texture: GLenum), glActiveTextureARB;
        quick glBindTexture(target: GLenum, texture: GLuint), glBindTextureEXT;
        quick glBindTextureUnit(unit: GLuint, texture: GLuint);
        quick glBindSampler(unit: GLuint, sampler: GLuint);
        careful glBindMultiTextureEXT(texunit: GLenum, target: GLenum, texture: GLuint);
        careful glBindTextures(first: GLuint, count: GLsizei, textures: [count]);
        careful glBindSamplers(first: GLuint, count: GLsizei, samplers: [count]);
        careful glTextureBarrier(), glTextureBarrierNV;
    }
    textures::commands::buffer_textures as Texture {
        careful glTexBuffer(target: GLenum, internalformat: GLenum, buffer: GLuint), glTexBufferARB, glTexBufferEXT,
            glTexBufferOES;
        careful glTexBufferRange(target: GLenum, internalformat: GLenum, buffer: GLuint, offset: GLintptr,
            size: GLsizeiptr), glTexBufferRangeEXT, glTexBufferRangeOES;
        careful glTextureBuffer(texture: GLuint, internalformat: GLenum, buffer: GLuint);
        careful glTextureBufferRange(texture: GLuint, internalformat: GLenum, buffer: GLuint, offset: GLintptr,
            size: GLsizeiptr);
        careful glTextureBufferEXT(texture: GLuint, target: GLenum, internalformat: GLenum, buffer: GLuint);
        careful glTextureBufferRangeEXT(texture: GLuint, target: GLenum, internalformat: GLenum, buffer: GLuint,
            offset: GLintptr, size: GLsizeiptr);
        careful glBindImageTexture(unit: GLuint, texture: GLuint, level: GLint, layered: GLboolean, layer: GLint,
            access: GLenum, format: GLenum);
        careful glBindImageTextures(first: GLuint, count: GLsizei, textures: [count]);
    }
    textures::commands::names as Images {
        careful glGenTextures(n: GLsizei, textures: [n]), glGenTexturesEXT;
        careful glCreateTextures(target: GLenum, n: GLsizei, textures: [n]);
        careful glDeleteTextures(n: GLsizei, textures: [n]), glDeleteTexturesEXT;
        careful glGenSamplers(count: GLsizei, samplers: [count]), glCreateSamplers;
        careful glDeleteSamplers(count: GLsizei, samplers: [count]);
        by_role give_handle(), glGetTextureHandleARB, glGetTextureHandleIMG, glGetTextureHandleNV,
            glGetTextureSamplerHandleARB, glGetTextureSamplerHandleIMG, glGetTextureSamplerHandleNV;
    }
    textures::commands::parameters as Images {
        quick glTexParameteri(target: GLenum, pname: GLenum, param: GLint);
        quick glTextureParameteri(texture: GLuint, pname: GLenum, param: GLint);
        quick glSamplerParameteri(sampler: GLuint, pname: GLenum, param: GLint);
        careful glTexParameterf(target: GLenum, pname: GLenum, param: GLfloat), glTextureParameterf, glSamplerParameterf;
        careful glTexParameteriv(target: GLenum, pname: GLenum, params: [1]), glTextureParameteriv, glSamplerParameteriv;
        careful glTexParameterfv(target: GLenum, pname: GLenum, params: [1]), glTextureParameterfv, glSamplerParameterfv;
    }
    textures::commands::storage as Images {
        by_role define(), glCopyTexImage1D, glCopyTexImage1DEXT, glCopyTexImage2D, glCopyTexImage2DEXT,
            glEGLImageTargetTexStorageEXT, glEGLImageTargetTexture2DOES, glEGLImageTargetTextureStorageEXT,
            glTexImage2DMultisample, glTexImage3DMultisample, glTexStorage1D, glTexStorage1DEXT, glTexStorage2D,
            glTexStorage2DEXT, glTexStorage2DMultisample, glTexStorage3D, glTexStorage3DEXT, glTexStorage3DMultisample,
            glTexStorage3DMultisampleOES, glTextureStorage1D, glTextureStorage1DEXT, glTextureStorage2D,
            glTextureStorage2DEXT, glTextureStorage2DMultisample, glTextureStorage3D, glTextureStorage3DEXT,
            glTextureStorage3DMultisample;
        careful glTextureView(texture: GLuint, target: GLenum, origtexture: GLuint, internalformat: GLenum,
            minlevel: GLuint, numlevels: GLuint, minlayer: GLuint, numlayers: GLuint), glTextureViewEXT, glTextureViewOES;
        by_role copy_from_framebuffer(), glCopyTexSubImage1D, glCopyTexSubImage1DEXT, glCopyTexSubImage2D,
            glCopyTexSubImage2DEXT, glCopyTexSubImage3D, glCopyTexSubImage3DEXT, glCopyTexSubImage3DOES,
            glCopyTextureSubImage1D, glCopyTextureSubImage2D, glCopyTextureSubImage3D;
        by_role generate_mipmaps(), glGenerateMipmap, glGenerateMipmapEXT, glGenerateTextureMipmap;
    }
    textures::commands::pixels as Pixels {
        by_role unpack(), glBitmap, glBitmapxOES, glColorSubTable, glColorSubTableEXT, glColorTable, glColorTableEXT,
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
        by_role pack(), glExtGetTexSubImageQCOM, glGetColorTable, glGetColorTableEXT, glGetColorTableSGI,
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
}
