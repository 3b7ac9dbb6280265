# OpenCASCADE's own CMake package adds its build's flags to this folder, so the parts are found here.
find_path(DEXEL_OCCT_INCLUDE Standard_Version.hxx PATH_SUFFIXES opencascade REQUIRED)
set(toolkits "")
foreach(name TKernel TKMath TKG2d TKG3d TKGeomBase TKBRep TKGeomAlgo TKTopAlgo TKPrim TKBO
             TKShHealing TKMesh TKXSBase TKSTEPBase TKSTEP)
  find_library(DEXEL_OCCT_${name} ${name} REQUIRED)
  list(APPEND toolkits ${DEXEL_OCCT_${name}})
endforeach()
find_library(DEXEL_OCCT_TKOffset TKOffset REQUIRED)
add_subdirectory(taper)

dexel_module(occt DEPENDS dexel_sequence ${toolkits} ${CMAKE_DL_LIBS})
target_include_directories(dexel_occt SYSTEM PRIVATE ${DEXEL_OCCT_INCLUDE})
# The time is spent inside OpenCASCADE, and its headers are slow to optimise.
target_compile_options(dexel_occt PRIVATE -O1)
if(NOT CMAKE_UNITY_BUILD)
  set_target_properties(dexel_occt PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 3)
endif()
