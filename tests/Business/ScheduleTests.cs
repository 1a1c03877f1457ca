using TopologyDsl.Tests.Cli;

namespace TopologyDsl.Tests.Business;

public class ScheduleTests : ToolTests
{
    /// <summary>
    /// The offsets and the changes of 2026 are written out here from the IANA rules, so that the check shares nothing with the code.
    /// </summary>
    [Theory]
    [InlineData("Europe/Amsterdam", "2026-03-29T01:00Z", 60, 120)]
    [InlineData("Europe/Amsterdam", "2026-10-25T01:00Z", 120, 60)]
    [InlineData("America/New_York", "2026-03-08T07:00Z", -300, -240)]
    [InlineData("America/New_York", "2026-11-01T06:00Z", -240, -300)]
    [InlineData("Australia/Sydney", "2026-04-04T16:00Z", 660, 600)]
    [InlineData("Australia/Sydney", "2026-10-03T16:00Z", 600, 660)]
    [InlineData("Australia/Lord_Howe", "2026-04-04T15:00Z", 660, 630)]
    [InlineData("Australia/Lord_Howe", "2026-10-03T15:30Z", 630, 660)]
    [InlineData("America/Santiago", "2026-04-05T03:00Z", -180, -240)]
    [InlineData("America/Santiago", "2026-09-06T04:00Z", -240, -180)]
    public void A_window_is_open_whenever_the_clocks_show_its_hours(string zone, string change, int minutesBefore, int minutesAfter)
    {
        var changesAt = DateTimeOffset.Parse(change, null);
        (string Text, Func<DateTime, bool> IsOpen)[] schedules =
        [
            ("Su 02:15-02:45", clock => clock is { DayOfWeek: DayOfWeek.Sunday, Hour: 2, Minute: >= 15 and < 45 }),
            ("01:40-02:30,23:30-00:20", clock => clock.TimeOfDay.TotalMinutes is (>= 100 and < 150) or >= 1410 or < 20),
            ("Sa 22:00-06:00; Su off", clock =>
                clock is { DayOfWeek: DayOfWeek.Saturday, Hour: >= 22 } or { DayOfWeek: DayOfWeek.Sunday, Hour: < 6 }
            ),
            ("Fr-Mo 09:00-10:00, Su 02:00-03:00; Sa", clock =>
                clock
                    is { DayOfWeek: DayOfWeek.Saturday }
                        or { DayOfWeek: DayOfWeek.Sunday, Hour: 2 }
                        or { DayOfWeek: DayOfWeek.Friday or <= DayOfWeek.Monday, Hour: 9 }
            ),
        ];
        foreach (var (text, isOpen) in schedules)
        {
            using var engine = new TopologyEngine(Space.Planar);
            var cars = new PointLayer<int>(engine, "cars");
            var rule = engine.GetFeatureRule<int>(engine.AddRule(new(cars) { During = During.Hours(text, zone) }));
            cars.Set(1, 0, 0);
            engine.Evaluate(changesAt.AddDays(-8));

            engine.Evaluate(changesAt.AddDays(8));

            var minutes = Enumerable.Range(-8 * 1440 + 1, 16 * 1440).Select(minute => changesAt.AddMinutes(minute));
            Assert.Equal(
                minutes.Where(time => IsOpenAt(time) != IsOpenAt(time.AddMinutes(-1))),
                rule.Transitions.ToArray().Select(each => each.Time!.Value)
            );
            Assert.Equal(IsOpenAt(changesAt.AddDays(8)), rule.IsMatch(1));

            bool IsOpenAt(DateTimeOffset time) => isOpen(time.UtcDateTime.AddMinutes(time < changesAt ? minutesBefore : minutesAfter));
        }
    }

    [Fact]
    public void Damaged_text_is_a_schedule_or_has_a_fault()
    {
        const string Good = "Mo-Fr 07:00-09:00,16:00-18:00; Sa,Su 22:00-06:00, We off";
        var random = new Random(16);
        for (int round = 0; round < 3000; round++)
        {
            string text = Good.Remove(random.Next(Good.Length - 4), random.Next(5))
                .Insert(random.Next(40), $"{Good[random.Next(Good.Length)]}");

            Assert.NotEqual(Schedule.TryParse(text, out string? fault) is null, fault is null);
        }
    }

    [SkippableFact]
    public void A_missing_database_is_named()
    {
        Skip.If(OperatingSystem.IsWindows(), "Windows has its zones in the registry.");
        string rules = Write("r.topo", "space planar layer cars: point rule R: cars during \"Mo\" timezone \"Asia/Tokyo\"");

        AssertRefused(
            TopoAsProcess(new() { ["TZDIR"] = PathOf(""), ["TOPO_CACHE"] = PathOf("cache") }, "run", rules),
            "no time zone database",
            "tzdata"
        );
    }
}
