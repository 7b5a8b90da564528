// Puts a protocol checker on both of a core's ports where they share one of the crossbar's, in a
// simulation that includes this file.

bind port_share wb_checker u_check_data (
    .clk_i,
    .rst_i,
    .req_i(data_req_i),
    .rsp_i(data_rsp_o)
);

bind port_share wb_checker u_check_fetch (
    .clk_i,
    .rst_i,
    .req_i(fetch_req_i),
    .rsp_i(fetch_rsp_o)
);
