using System.Runtime.InteropServices;
using System.Text.Json;

namespace TopologyDsl.Cli;

/// <param name="Written">As the file has it.</param>
/// <param name="Lower">In lower case.</param>
/// <param name="Role">The part of a record that it names, if it is no field.</param>
internal readonly record struct MemberName(string Written, string Lower, Role? Role);

/// <summary>Records mostly repeat the members of the one before, in the same order, so each name is decoded only once.</summary>
internal sealed class MemberNames
{
    private readonly List<(byte[] Bytes, MemberName Name)> _byPosition = [];

    /// <param name="member">A member of a record.</param>
    /// <param name="position">Its place in the record, counted from 0 with no gaps.</param>
    public MemberName Of(JsonProperty member, int position)
    {
        var bytes = JsonMarshal.GetRawUtf8PropertyName(member);
        if (position < _byPosition.Count && bytes.SequenceEqual(_byPosition[position].Bytes))
            return _byPosition[position].Name;

        string written = member.Name;
        string lower = written.ToLowerInvariant();
        var name = new MemberName(written, lower, RoleOf(lower));
        if (position == _byPosition.Count)
            _byPosition.Add(default);
        _byPosition[position] = (bytes.ToArray(), name);
        return name;
    }

    private static Role? RoleOf(string name) =>
        name switch
        {
            "id" => Role.Id,
            "time" => Role.Time,
            "floor" => Role.Floor,
            "ceiling" => Role.Ceiling,
            "layer" => Role.Layer,
            "remove" => Role.Remove,
            _ => null,
        };
}
