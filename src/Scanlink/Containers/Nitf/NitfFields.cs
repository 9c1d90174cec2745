using System.Globalization;
using System.Text;

namespace Scanlink.Containers;

/// <summary>
/// Reads the fixed-width fields of a NITF header in order, and keeps those that are not blank for showing.
/// </summary>
/// <param name="bytes">The header.</param>
/// <param name="isOld">Whether it is NITF 2.0, rather than 2.1 or NSIF.</param>
internal sealed class NitfFields(byte[] bytes, bool isOld)
{
    private int _position;

    public bool IsOld => isOld;

    public OrderedDictionary<string, string> Known { get; } = [];

    /// <summary>The tags of the extensions.</summary>
    public List<string> Extensions { get; } = [];

    public NitfMarking Marking { get; private set; } = new("");

    public ReadOnlySpan<byte> Bytes(int length, string name)
    {
        if (length > bytes.Length - _position)
        {
            throw new ScanlinkException(ErrorKind.Malformed, $"a NITF header is cut off in its {name} field");
        }

        _position += length;
        return bytes.AsSpan(_position - length, length);
    }

    public string Text(string name, int length, bool isShown = true)
    {
        string text = Encoding.Latin1.GetString(Bytes(length, name)).Trim(' ', '\0');
        if (isShown && text.Length > 0)
        {
            Known[name] = text;
        }

        return text;
    }

    public void Texts(params ReadOnlySpan<(string Name, int Length)> fields)
    {
        foreach (var (name, length) in fields)
        {
            Text(name, length);
        }
    }

    /// <summary>A blank field is 0.</summary>
    public long Number(string name, int length, bool isShown = true)
    {
        string text = Text(name, length, isShown);
        if (text.Length == 0)
        {
            return 0;
        }

        return long.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out long number)
            ? number
            : throw new ScanlinkException(
                ErrorKind.Malformed,
                $"the NITF field {name} holds '{text}' where a number belongs"
            );
    }

    /// <summary>The security fields, whose names start with <paramref name="prefix"/>.</summary>
    public void Security(string prefix)
    {
        string classification = Text(prefix + "CLAS", 1);
        OrderedDictionary<string, string> fields = [];
        foreach (var (name, length) in NitfMarking.Layout(isOld))
        {
            Keep(name, length);
        }

        if (fields.GetValueOrDefault("DWNG") == NitfMarking.OnEvent)
        {
            Keep(NitfMarking.Event.Name, NitfMarking.Event.Length);
        }

        Marking = new NitfMarking(classification, fields);

        void Keep(string name, int length)
        {
            if (Text(prefix + name, length) is { Length: > 0 } text)
            {
                fields[name] = text;
            }
        }
    }

    /// <summary>
    /// Runs <paramref name="read"/> over fields that no picture depends on, and gives up on them quietly if they are
    /// odd.
    /// </summary>
    public NitfFields Optionally(Action<NitfFields> read)
    {
        try
        {
            read(this);
        }
        catch (ScanlinkException exception)
        {
            Known["unreadable"] = exception.Message;
        }

        return this;
    }

    /// <summary>A length, an overflow pointer and tagged extensions.</summary>
    public void ExtensionArea(string name)
    {
        const int OverflowBytes = 3,
            TagBytes = 6,
            LengthBytes = 5;
        ReadOnlySpan<byte> area = Bytes((int)Number(name, 5, isShown: false), name);
        for (int at = OverflowBytes; at + TagBytes + LengthBytes <= area.Length; )
        {
            Extensions.Add(Encoding.Latin1.GetString(area.Slice(at, TagBytes)).Trim());
            at = int.TryParse(
                area.Slice(at + TagBytes, LengthBytes),
                NumberStyles.None,
                CultureInfo.InvariantCulture,
                out int length
            )
                ? at + TagBytes + LengthBytes + length
                : area.Length;
        }
    }
}
