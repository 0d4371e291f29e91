#include "cli/parse.h"
#include "support/test.h"

#define PI CSRD_PI

START_TEST(angles_are_read_in_every_form)
{
    static const struct {
        const char *text;
        double radians;
    } forms[] = {{"0.5236", 0.5236},     {"pi/6", PI / 6},     {"-2pi/3", -2 * PI / 3},
                 {"2*pi/3", 2 * PI / 3}, {"π/6", PI / 6},      {"30deg", PI / 6},
                 {"60°", PI / 3},        {"-360deg", -2 * PI}, {"+.5pi", PI / 2},
                 {"−pi", -PI},           {"1e-3", 1e-3},       {"0", 0}};
    for (int i = 0; i < COUNT_OF(forms); i++) {
        double radians = NAN;
        ck_assert_msg(!parse_angle(forms[i].text, &radians), "%s", forms[i].text);
        assert_near(radians, forms[i].radians, 0);
    }
}
END_TEST

START_TEST(nothing_is_half_read)
{
    static const char *const nonsense[] = {
        "",    "0,5",   "1x",  "nan", "inf",   "-inf",   "0x10",  " 1",     "1 ",
        "--1", "1e",    ".",   "-",   "1e999", "1e-999", "pi/",   "pi/0",   "*pi",
        "2*",  "2*deg", "deg", "pi2", "1/2",   "pi/-6",  "1.2.3", "pi/6deg"};
    for (int i = 0; i < COUNT_OF(nonsense); i++) {
        double real = 7;
        uint64_t whole = 7;
        ck_assert_msg(parse_real(nonsense[i], &real) && parse_angle(nonsense[i], &real) &&
                          parse_whole(nonsense[i], &whole) && real == 7 && whole == 7,
                      "'%s'", nonsense[i]);
    }
}
END_TEST

START_TEST(whole_numbers_are_exact_to_64_bits)
{
    uint64_t value;
    ck_assert(!parse_whole("18446744073709551615", &value) && value == UINT64_MAX);
    ck_assert(!parse_whole("5e4", &value) && value == 50000);
    ck_assert(!parse_whole("0e999999999999", &value) && value == 0);
    ck_assert(parse_whole("18446744073709551616", &value) && parse_whole("2e19", &value));
    ck_assert(parse_whole("-1", &value) && parse_whole("1.5", &value));
}
END_TEST

START_TEST(boxes_have_one_to_three_sides)
{
    int64_t box[3];
    ck_assert(!parse_box("20", box) && box[0] == 20 && box[1] == 0 && box[2] == 0);
    ck_assert(!parse_box("2x30x4", box) && box[0] == 2 && box[1] == 30 && box[2] == 4);
    static const char *const bad[] = {"",        "0",      "20x", "x20", "2x0x2",
                                      "1x2x3x4", "1x2x3x", "2.5", "-4",  "9223372036854775808"};
    for (int i = 0; i < COUNT_OF(bad); i++)
        ck_assert_msg(parse_box(bad[i], box) && box[1] == 30, "'%s'", bad[i]);
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("parse", &tests);
    tcase_add_test(tests, angles_are_read_in_every_form);
    tcase_add_test(tests, nothing_is_half_read);
    tcase_add_test(tests, whole_numbers_are_exact_to_64_bits);
    tcase_add_test(tests, boxes_have_one_to_three_sides);
    return suite;
}
