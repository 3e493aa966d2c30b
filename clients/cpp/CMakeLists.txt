cmake_minimum_required(VERSION 3.18)
project(cutcore_line_controller LANGUAGES CXX)

set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)

find_package(Protobuf REQUIRED)
find_package(gRPC CONFIG REQUIRED) # and Abseil with it

# The stubs, generated from the .proto files into the build folder.
get_filename_component(proto_root ../../proto ABSOLUTE)
file(GLOB protos CONFIGURE_DEPENDS ${proto_root}/cutcore/v1/*.proto)
set(stubs cutcore/v1/service.grpc.pb.cc)
foreach(proto ${protos})
  get_filename_component(name ${proto} NAME_WE)
  list(APPEND stubs cutcore/v1/${name}.pb.cc)
endforeach()
add_custom_command(
  OUTPUT ${stubs}
  COMMAND protobuf::protoc -I ${proto_root} --cpp_out=. ${protos}
  COMMAND protobuf::protoc -I ${proto_root} --grpc_out=.
          --plugin=protoc-gen-grpc=$<TARGET_FILE:gRPC::grpc_cpp_plugin> ${proto_root}/cutcore/v1/service.proto
  DEPENDS ${protos}
  VERBATIM)

add_executable(line-controller
  src/main.cc src/order.cc src/pieces.cc src/print.cc src/report.cc src/running.cc src/service.cc src/settings.cc ${stubs})
target_compile_options(line-controller PRIVATE "$<$<CXX_COMPILER_ID:GNU,Clang>:-Wall;-Wextra>")
target_include_directories(line-controller SYSTEM PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
target_link_libraries(line-controller PRIVATE gRPC::grpc++ protobuf::libprotobuf absl::strings absl::str_format)

# gRPC's headers take most of the time to compile, so they are read once. The stubs' private names clash.
set_target_properties(line-controller PROPERTIES UNITY_BUILD ON)
set_source_files_properties(${stubs} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
